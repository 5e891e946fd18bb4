import { execFileSync, spawnSync } from "node:child_process";
import {
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { picture } from "../../cli/demo/picture.ts";
import { filesIn, sha256 } from "../core/import/copies.ts";
import { vichan } from "../sites/engines.ts";
import { file, inArchive, post, seed, thread } from "../support/archive.ts";
import { bundle, newUser } from "../support/command.ts";
import { mirrored } from "../support/mirror.ts";
import { lacks } from "../support/needs.ts";

const hills = picture(1);

const keeper = async () => {
  const user = newUser();
  const files = [file("hills.png", hills), file("a.bin", Buffer.alloc(3e5, 1))];
  await inArchive(
    user.archive,
    seed("chan/b", [thread([post(1, "findable", { files })])]),
  );
  /** Runs the command as `"$@"` in a line of shell. */
  const inShell = (line: string, args: string) =>
    spawnSync(
      "sh",
      ["-c", line, "sh", process.execPath, bundle, ...args.split(" ")],
      {
        cwd: user.home,
        env: { HOME: user.home, BUMP_ARCHIVE: user.archive },
        encoding: "utf8",
      },
    );
  return { ...user, inShell };
};

const full = {
  status: 1,
  stderr: expect.stringMatching(/disk .*is full.*free some space/),
};

// A limit on file size makes writes fail as a full disk does.
test("on a full disk a backup spoils no earlier one, and an import adds nothing", async () => {
  const { home, ok, inShell } = await keeper();
  const tight = 'ulimit -f 200; exec "$@"';
  const backUp = "export chan/b --to pack --out b.tar";
  await ok(...backUp.split(" "));
  const [names, pack] = [readdirSync(home), readFileSync(join(home, "b.tar"))];
  expect(inShell(tight, backUp)).toMatchObject(full);
  expect(readdirSync(home)).toEqual(names);
  expect(readFileSync(join(home, "b.tar")).equals(pack)).toBe(true);
  expect(inShell(tight, "import b.tar --archive new")).toMatchObject(full);
  expect(
    JSON.parse(await ok("verify", "--archive", "new", "--json")).boards,
  ).toBe(0);
});

test.skipIf(lacks("/dev/full", existsSync("/dev/full")))(
  "a result that does not fit on the disk is no success",
  async () => {
    const { inShell } = await keeper();
    for (const args of ["search findable --json", "export chan/b --to jsonl"])
      expect(inShell('"$@" > /dev/full', args), args).toMatchObject(full);
  },
);

test("a read-only archive is named as such, and is not touched", async () => {
  const { home, archive, inShell } = await keeper();
  const before = filesIn(archive);
  execFileSync("chmod", ["-R", "a+rX,a-w", home]);
  onTestFinished(() => void execFileSync("chmod", ["-R", "u+w", home]));
  // Permissions bind root only once it has given up this capability.
  const bound =
    process.getuid() === 0 ? "setpriv --bounding-set -dac_override" : "";
  for (const args of ["status", "verify", "export chan/b --to jsonl"]) {
    expect(inShell(`${bound} "$@"`, args), args).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/read-only.*even to read.*copy/),
    });
  }
  expect(filesIn(archive)).toEqual(before);
});

test("a rotten file reaches no backup, and the advice that is given mends it", async () => {
  const { site, user, mirror } = await mirrored(vichan);
  site.post("b", { files: [{ name: "hills.png", bytes: hills }] });
  await mirror();
  const blob = filesIn(user.archive).find((one) => one.endsWith(sha256(hills)));
  const rotten = Buffer.from(hills);
  rotten[rotten.length >> 1] ^= 1;
  writeFileSync(join(user.archive, blob), rotten);
  const exported = (to: string) =>
    user.bump("export", `${site.host}/b`, "--to", to, "--out", to);
  const advice = new Set<string>();
  for (const to of ["pack", "car"]) {
    const { status, stderr } = await exported(to);
    expect([to, status]).toEqual([to, 1]);
    advice.add(/"bump (verify.*?)"/.exec(stderr)[1]);
  }
  expect(advice.size).toBe(1);
  await user.ok(...[...advice][0].split(" "));
  await mirror();
  expect(await exported("pack")).toMatchObject({ status: 0 });
});

test("a cache folder that is lost or spoilt is made again", async () => {
  const { archive, ok } = await keeper();
  const cache = join(archive, "cache");
  const found = await ok("search", "findable", "--json");
  expect(found).toContain("hills.png");
  for (const name of filesIn(cache))
    writeFileSync(join(cache, name), "spoilt ".repeat(999));
  expect(await ok("search", "findable", "--json")).toBe(found);
  for (const lost of [cache, join(archive, "tmp")])
    rmSync(lost, { recursive: true });
  await ok("verify", "--bytes");
  expect(await ok("search", "findable", "--json")).toBe(found);
  expect(await ok("similar", sha256(hills))).toContain("chan/b/1");
});
