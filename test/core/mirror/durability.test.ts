import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { expect, test } from "vitest";
import { vichan } from "../../sites/engines.ts";
import { pictureFile } from "../../sites/model.ts";
import { bundle, newUser } from "../../support/command.ts";
import { mirrored } from "../../support/mirror.ts";
import { seeded } from "../../support/random.ts";
import { sized } from "../../support/size.ts";

const timeless = (records) =>
  records.map((record) => ({
    ...record,
    revisions: record.revisions.map(({ seen, ...rest }) => rest),
  }));

const [kills, threads] = sized([4, 20], [20, 60]);

test(`after kill -9 at ${kills} random points, the archive is that of an undisturbed run`, async () => {
  const { site, user: calm, mirror, records } = await mirrored(vichan);
  const shaken = newUser();
  const args = ["mirror", site.boardUrl("b"), "--rate", "0"];
  const random = seeded(9);
  let seed = 0;
  const fill = () => {
    for (let made = 0; made < threads; made++) {
      const { no } = site.post("b", {
        text: `thread ${seed}`,
        files: [pictureFile(seed++)],
      });
      for (const _ of [1, 2])
        site.post("b", {
          thread: no,
          text: `>>${no}`,
          files: [pictureFile(seed++)],
        });
    }
  };
  const killed = async (times: number) => {
    for (let time = 0; time < times; time++) {
      const { child, finished } = shaken.start(...args);
      let left = 1 + random.below(30);
      const delay = random.below(8);
      site.intercept = () =>
        void (--left === 0 && setTimeout(() => child.kill("SIGKILL"), delay));
      expect((await finished).status, "the run was killed before its end").toBe(
        null,
      );
    }
    site.intercept = undefined;
    await shaken.ok(...args);
    await mirror();
  };

  fill();
  await killed(kills / 2);
  for (let no = 4; no < threads * 2; no += 9) {
    site.edit("b", no + 1, { text: "edited" });
    site.deletePost("b", no + 2);
    site.deleteThread("b", no + 3);
  }
  fill();
  await killed(kills / 2);

  const whole = await records();
  expect(whole).toHaveLength(threads * 6);
  expect(timeless(await shaken.records(`${site.host}/b`))).toEqual(
    timeless(whole),
  );
  expect(await shaken.ok("verify", "--bytes", "--json")).toBe(
    await calm.ok("verify", "--bytes", "--json"),
  );
  expect(readdirSync(join(shaken.archive, "tmp"))).toEqual([]);
});

// A limit on file size makes writes fail as a full disk does.
test.each([
  ["a file", { files: [{ name: "big.bin", bytes: Buffer.alloc(300_000, 1) }] }],
  ["a record", { text: "long ".repeat(60_000) }],
])(
  "a disk that is full for %s stops the run, and damages nothing",
  async (_, big) => {
    const { site, user, mirror, records } = await mirrored(vichan);
    site.post("b", { files: [pictureFile(1)] });
    await mirror();
    site.post("b", big);
    const command = [
      process.execPath,
      bundle,
      "mirror",
      site.boardUrl("b"),
      "--rate",
      "0",
      "--archive",
      user.archive,
    ];
    const child = spawn(
      "sh",
      ["-c", 'ulimit -f 200; exec "$@"', "sh", ...command],
      { cwd: user.home },
    );
    const [said, [status]] = await Promise.all([
      text(child.stderr),
      once(child, "exit"),
    ]);
    expect([status, said]).toEqual([
      1,
      expect.stringMatching(/disk that holds .* is full.*free some space/),
    ]);
    await user.ok("verify", "--bytes");
    expect((await mirror()).status).toBe(0);
    expect(await records()).toHaveLength(2);
    await user.ok("verify", "--bytes");
  },
);

const megabytes = sized(300, 1024);

test(`a file of ${megabytes} MB takes no more memory than a small one`, async () => {
  const { site } = await mirrored(vichan);
  // On Linux, maxRSS starts at the size of the process that forked this one.
  const peak =
    process.platform === "linux"
      ? 'parseInt(fs.readFileSync("/proc/self/status","utf8").split("VmHWM:")[1])'
      : "process.resourceUsage().maxRSS";
  const report = `data:text/javascript,import fs from "node:fs";process.on("exit",()=>console.error(${peak}))`;
  const user = newUser({ NODE_OPTIONS: `--import=${encodeURI(report)}` });
  site.post("b", { files: [{ name: "film.bin", bytes: Buffer.alloc(1) }] });
  site.intercept = (request, response) => {
    if (!request.url.endsWith(".bin")) return false;
    Readable.from(Array(megabytes).fill(Buffer.alloc(2 ** 20, 7))).pipe(
      response,
    );
    return true;
  };
  const { stdout, stderr } = await user.bump(
    "mirror",
    site.boardUrl("b"),
    "--rate",
    "0",
    "--json",
  );
  expect(JSON.parse(stdout).boards[0].storedBytes).toBe(megabytes * 2 ** 20);
  expect(Number(stderr.trim().split("\n").at(-1))).toBeLessThan(250 * 1024);
});
