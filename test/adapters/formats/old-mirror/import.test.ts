import {
  cpSync,
  existsSync,
  mkdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { doubts, matchSaved } from "../../../../core/import/match-saved.ts";
import { makeAttachment } from "../../../../core/model/file.ts";
import { archivist, filesIn, sha256 } from "../../../core/import/copies.ts";
import { targetEntry, textsOn, unhurried } from "../../../core/port/porting.ts";
import { engines, vichan } from "../../../sites/engines.ts";
import { pictureFile } from "../../../sites/model.ts";
import { serveSite } from "../../../sites/site.ts";
import { serveTarget } from "../../../sites/target.ts";
import { newUser } from "../../../support/command.ts";
import { captures, lacksCaptures } from "../../../support/needs.ts";
import { serve } from "../../../support/server.ts";

const noCaptures = lacksCaptures();

test.skipIf(noCaptures)(
  "a wget copy of a real vichan imports as its mirror, with or without its JSON",
  async () => {
    const root = captures("vichan", "t0");
    const site = await serve((request, response) => {
      const path = join(root, request.url.replace(/\/$/, "/index.html"));
      return existsSync(path)
        ? response.end(readFileSync(path))
        : response.writeHead(404).end();
    });
    const mirrored = archivist(site);
    await mirrored.ok("mirror", `${site.url}demo/`);
    const expected = await mirrored.records("chan/demo");
    expect(expected).toHaveLength(48);

    const user = newUser();
    const { boards } = JSON.parse(
      await user.ok("import", root, "--site", "chan", "--json"),
    );
    expect(boards).toMatchObject([
      { board: "chan/demo", threads: 9, newFiles: 26, losses: [] },
      { board: "chan/other", threads: 1, newFiles: 1 },
    ]);
    expect(await user.records("chan/demo")).toEqual(expected);
    await user.ok("verify");

    const copy = join(user.home, "example.org");
    cpSync(root, copy, {
      recursive: true,
      filter: (path) => !path.endsWith(".json"),
    });
    await user.ok("import", join(copy, "demo"));
    // A page shows no hashes or tabs, and nothing of a deleted file but that it
    // was there. It does show a file's name unescaped.
    const shown = ({
      site,
      raw,
      files,
      timePrecision,
      details: { printedTime, ...details },
      ...rest
    }) => ({
      details,
      ...JSON.parse(JSON.stringify(rest).replaceAll("\\t", "")),
      files: files.map(({ claims, name, ...file }) =>
        file.removed
          ? "removed"
          : { ...file, name: name.replace("a+b 100%25", "a b 100%") },
      ),
    });
    expect((await user.records("example.org/demo")).map(shown)).toEqual(
      expected.map(shown),
    );
  },
);

const put = (path: string | Buffer, bytes) => {
  mkdirSync(dirname(String(path)), { recursive: true });
  writeFileSync(path, bytes);
};

const fetchBytes = async (url) =>
  Buffer.from(await (await fetch(url)).arrayBuffer());

test.each(Object.values(engines).map((engine) => [engine.name, engine]))(
  "what BUMP saved of %s imports",
  async (name, engine) => {
    const site = await serveSite(engine);
    const named = (name, number) => ({ ...pictureFile(number), name });
    const long = `${"é".repeat(70)}.png`;
    const op = site.post("b", {
      subject: "Old",
      text: "op",
      files: [named("image.png", 1), named(long, 2)],
    });
    site.post("b", {
      thread: op.no,
      text: "reply",
      files: [
        named("image.png", 3),
        named("error.png", 4),
        named("lost.png", 5),
      ],
    });
    const expired = site.post("b", {
      text: "expired",
      files: [named("hidden.png", 6)],
    });
    const user = newUser();
    const board = join(user.home, "old", "example.org", "b");
    const saveThread = async ({ no }, folder) =>
      put(
        join(board, "threads", folder, `${no}.json`),
        await fetchBytes(site.threadUrl("b", no).replace(/\.html$/, ".json")),
      );
    await saveThread(op, `Old_0000000${op.no}`);
    await saveThread(expired, `_0000000${expired.no}`);
    site.deleteThread("b", expired.no);
    const cut = site.post("b", { text: "only in the catalog" });
    put(
      join(board, "catalog.json"),
      await fetchBytes(`${site.boardUrl("b")}catalog.json`),
    );
    put(
      join(board, "threads", `Cut_0000000${cut.no}`, `${cut.no}.json`),
      '{"posts":[{"no',
    );

    const media = join(board, "threads", `Old_0000000${op.no}`, "media");
    put(join(media, "image.png"), pictureFile(1).bytes);
    put(
      Buffer.concat([
        Buffer.from(`${media}/`),
        Buffer.from(long).subarray(0, 115),
        Buffer.from(".png"),
      ]),
      pictureFile(2).bytes,
    );
    put(join(media, "error.png"), "<html><title>404 Not Found</title></html>");
    put(join(media, "stray.gif"), "GIF89a of a deleted post");
    put(join(user.home, "private.png"), pictureFile(5).bytes);
    symlinkSync(join(user.home, "private.png"), join(media, "lost.png"));
    put(
      join(board, "threads", `_0000000${expired.no}`, ".media", "hidden.png"),
      pictureFile(6).bytes,
    );

    const [result] = JSON.parse(
      await user.ok("import", "old", "--json"),
    ).boards;
    const losses = Object.fromEntries(
      result.losses.map(({ what, where }) => [what, where]),
    );
    expect(losses).toMatchObject({
      [doubts.namesake]: ["2: image.png"],
      [doubts.errorPage]: ["2: error.png"],
      [doubts.lacking]: ["2: lost.png"],
      "a saved file that no post lists, left out": ["1: stray.gif"],
    });
    expect(JSON.stringify(losses)).toContain("cannot be read");
    const stored = (number) => ({
      state: "stored",
      sha256: sha256(pictureFile(number).bytes),
    });
    const missing = { state: "missing" };
    const records = await user.records("example.org/b");
    expect(records).toMatchObject([
      {
        text: "op",
        threadState: "live",
        files: [stored(1), { ...stored(2), name: long }],
      },
      { text: "reply", files: [missing, missing, missing] },
      { text: "expired", threadState: "gone", files: [stored(6)] },
      ...(name === "lynxchan" ? [] : [{ text: "only in the catalog" }]),
    ]);
    expect(filesIn(join(user.archive, "blobs"))).toHaveLength(3);
    expect(await user.ok("import", board)).toContain("no post or file is new");

    const target = await serveTarget(vichan, { ...unhurried, maxImages: 4 });
    user.configure({
      sites: {
        "example.org": { url: site.url },
        fresh: targetEntry(target, user.home),
      },
      defaults: { rate: 0 },
    });
    await user.ok("port", "example.org/b", "fresh/new", "--no-header", "--yes");
    expect(textsOn(target).flat()).toHaveLength(records.length);

    await user.ok("mirror", "example.org/b", "--force");
    expect((await user.records("example.org/b"))[1]).toMatchObject({
      revisions: [],
      files: [3, 4, 5].map(stored),
    });
  },
);

test("files are matched by hash, then size, then name, and doubt is told", () => {
  const listed = (name, claims) =>
    makeAttachment({ name, urls: [`src/1${name}`], claims });
  const saved = (name, size, md5 = name) => ({
    name,
    size,
    md5,
    sha256: md5,
    mime: "image/png",
  });
  const long = "x".repeat(116);
  const cases = [
    [listed("a.png", { md5: "first", size: 1 }), undefined, doubts.namesake],
    [
      listed("a.png", { md5: "second", size: 2 }),
      saved("a.png", 2, "second"),
      undefined,
    ],
    [listed("b.png", { size: 3 }), undefined, doubts.namesake],
    [listed("b.png", { size: 4 }), saved("b.png", 4), undefined],
    [
      listed("c.png", { md5: "other", size: 5 }),
      saved("c.png", 5),
      doubts.bySize,
    ],
    [
      listed("d.png", { md5: "other", size: 60 }),
      saved("d.png", 6),
      doubts.shorter,
    ],
    [listed("d.png", { md5: "another", size: 70 }), undefined, doubts.namesake],
    [listed("e.png", { size: 8 }), saved("renamed.png", 8), doubts.renamed],
    [
      listed(`${long}.png`, { size: 9 }),
      saved(`${long.slice(1)}.png`, 10),
      doubts.byName,
    ],
  ];
  const matches = matchSaved(
    cases.map(([file]) => file),
    cases.flatMap(([, one]) => one ?? []),
  );
  expect(matches.map(({ saved, doubt }) => [saved, doubt])).toEqual(
    cases.map((one) => one.slice(1)),
  );
});
