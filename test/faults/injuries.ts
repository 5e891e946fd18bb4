import assert from "node:assert/strict";
import {
  cpSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { listenBooru, philomena } from "../sites/boorus.ts";
import { vichan } from "../sites/engines.ts";
import { pictureFile } from "../sites/model.ts";
import { listenSite } from "../sites/site.ts";
import { jsonLines, runBump } from "../support/command.ts";
import { seeded } from "../support/random.ts";

/** The files of a database. To read its lock would release it, if this process holds it. */
export const contentsOf = (folder: string) =>
  Object.fromEntries(
    readdirSync(folder)
      .filter((name) => name !== "LOCK")
      .map((name) => [name, readFileSync(join(folder, name), "latin1")]),
  );

export const flipByte = (path: string, at: number, bits = 1) => {
  const bytes = readFileSync(path);
  bytes[at < 0 ? bytes.length + at : at] ^= bits;
  writeFileSync(path, bytes);
};

/** A lock and two diaries hold nothing. */
const isIdle = (name: string) => /^(LOCK|LOG|LOG\.old)$/.test(name);

const injure = (db: string, seed: number) => {
  const random = seeded(seed);
  const names = readdirSync(db).sort();
  // The files that hold records get most of the injuries.
  const name = random.pick([
    ...names,
    ...names.filter((name) => !isIdle(name)),
    ...Array(4).fill(names.find((name) => name.endsWith(".log"))),
    ...names.filter((name) => /\.ldb$|^MANIFEST/.test(name)),
  ]);
  const path = join(db, name);
  const bytes = readFileSync(path);
  const kind = bytes.length
    ? random.pick(["flip", "flip", "flip", "cut", "cut", "remove"])
    : "remove";
  // A table's index and footer, and a log's last record, are at its end.
  const reach = random.chance(0.25)
    ? Math.min(300, bytes.length)
    : bytes.length;
  const at = bytes.length - 1 - random.below(reach);
  if (kind === "flip") flipByte(path, at, 1 + random.below(255));
  if (kind === "cut") writeFileSync(path, bytes.subarray(0, at));
  if (kind === "remove") rmSync(path);
  return {
    told: `${kind} ${name}${kind === "remove" ? "" : ` at ${at}`}`,
    // Without a seal, an archive is as release 0.1 leaves it.
    harmless: isIdle(name) || (name === "SEAL" && kind === "remove"),
  };
};

/** An archive of a board and a booru, with records in several tables and in its log. */
export const openInjuries = async () => {
  const home = mkdtempSync(join(tmpdir(), "bump-injuries-"));
  const [archive, unhurt] = [join(home, "archive"), join(home, "unhurt")];
  const db = join(archive, "db");
  const [site, booru] = [
    await listenSite(vichan),
    await listenBooru(philomena),
  ];
  const sites = { chan: { url: site.url }, booru: { url: booru.url } };
  writeFileSync(
    join(home, "sites.json"),
    JSON.stringify({ defaults: { rate: 0, retries: 0 }, sites }),
  );
  const bump = (...args: string[]) => runBump(home, args).finished;
  const ok = async (...args: string[]) => {
    const { status, stdout, stderr } = await bump(...args);
    assert.equal(status, 0, `${args.join(" ")}: ${stdout}${stderr}`);
    return stdout;
  };
  const boards = ["chan/b", "booru/images"];
  const mirror = () => ok("mirror", "chan/b", booru.searchUrl("safe"));
  const exported = (board: string) => bump("export", board, "--to", "jsonl");
  // An opening post that is fetched again has a later time in its raw record.
  const steady = (text: string) => text.replace(/"last_modified":\d+,/g, "");
  const state = async () => {
    const { boards: rows } = JSON.parse(await ok("status", "--json"));
    const records = [];
    for (const board of boards)
      records.push(steady(await ok("export", board, "--to", "jsonl")));
    return {
      records,
      rows: rows.map(({ lastAttempt, lastSuccess, ...row }) => row),
    };
  };

  site.addBoard("b");
  const threads = [];
  for (let round = 0; round < 3; round++) {
    for (let made = 0; made < 2; made++) {
      threads.push(site.post("b", { files: [pictureFile(threads.length)] }).no);
      const { id } = booru.addImage({ tags: ["safe"] });
      booru.addComment(id, { body: `Comment on ${id}` });
    }
    for (const thread of threads.slice(-3))
      for (let made = 0; made < 5; made++)
        site.post("b", {
          thread,
          text: `>>${thread}\nBe kind ${round}${made}`,
        });
    await mirror();
  }
  cpSync(archive, unhurt, { recursive: true });
  const right = await state();

  /** A repair may lose a post, but must say so. */
  const checkNamed = async (repair) => {
    const { problems } = JSON.parse(repair.stdout);
    const said = (where: string, what: RegExp) =>
      problems.some((one) => one.where === where && what.test(one.what));
    for (const [at, board] of boards.entries()) {
      const { status, stdout, stderr } = await exported(board);
      assert.equal(status, 0, stderr);
      if (steady(stdout) === right.records[at]) continue;
      assert.equal(repair.status, 1, "a repair that lost records succeeded");
      const left = new Set(jsonLines(stdout).map(({ id }) => id));
      for (const { thread, id } of jsonLines(right.records[at])) {
        assert.ok(
          left.has(id) ||
            said(`${board}/${thread}`, new RegExp(`lost: (.*, )?${id}\\b`)) ||
            said(board, /no record names/),
          `${board}/${id} was lost in silence`,
        );
      }
    }
  };

  /** Injures a copy, and holds bump to its promises. Gives what came of it. */
  const run = async (seed: number) => {
    rmSync(archive, { recursive: true });
    cpSync(unhurt, archive, { recursive: true });
    const { told, harmless } = injure(db, seed);
    try {
      if (harmless) {
        assert.deepEqual(await state(), right);
        return { told, outcome: "harmless" };
      }
      const injured = contentsOf(db);
      const { status, stdout, stderr } = await exported(boards[seed % 2]);
      assert.deepEqual([status, stdout], [1, ""]);
      assert.match(stderr, /is damaged.*verify --repair/);
      const found = await bump("verify", "--json");
      assert.equal(found.status, 1);
      assert.equal(JSON.parse(found.stdout).problems[0].kind, "database");
      assert.deepEqual(contentsOf(db), injured);

      const repair = await bump("verify", "--repair", "--json");
      const { keptIn } = JSON.parse(repair.stdout);
      assert.ok(keptIn, repair.stderr);
      const kept = contentsOf(join(keptIn, "db"));
      for (const name of Object.keys(injured).filter((one) => !isIdle(one)))
        assert.ok(kept[name] === injured[name], `${name} was not kept`);
      await checkNamed(repair);
      await mirror();
      assert.deepEqual(await state(), right);
      await ok("verify");
      return { told, outcome: repair.status ? "fetched again" : "salvaged" };
    } catch (cause) {
      throw new Error(`Seed ${seed}, ${told}: ${cause.message}`, { cause });
    }
  };

  const close = async () => {
    await Promise.all([site.close(), booru.close()]);
    rmSync(home, { recursive: true, force: true });
  };
  return { run, close };
};
