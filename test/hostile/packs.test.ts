import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import { expect, test } from "vitest";
import { picture } from "../../cli/demo/picture.ts";
import { openInput } from "../../core/import/input.ts";
import { importPack } from "../../core/import/pack.ts";
import { importCar } from "../../core/ipfs/read-car.ts";
import { verify } from "../../core/verify/verify.ts";
import { file, inArchive, post, seed, thread } from "../support/archive.ts";
import { newUser } from "../support/command.ts";
import { seeded } from "../support/random.ts";

/** Changes, drops or repeats a few bytes, away from a tar's padding. */
const mangled = (whole: Buffer, random) => {
  let at = random.below(whole.length);
  while (whole[at] === 0) at = random.below(whole.length);
  const [before, after] = [whole.subarray(0, at), whole.subarray(at + 1)];
  return Buffer.concat(
    random.pick([
      [before, Buffer.from([random.below(256)]), after],
      [before, Buffer.alloc(9, 255), after.subarray(8)],
      [before, after],
      [before, whole.subarray(random.below(at))],
      [before],
    ]),
  );
};

test.each([
  ["pack", (input) => importPack(input.bytes, {})],
  ["car", (input) => importCar(input, {})],
])("a mangled %s is refused as damaged, or arrives whole", async (to, read) => {
  const user = newUser();
  const files = [file("hills.png", picture(1))];
  const posts = [post(1, "first", { files }), post(2, ">>1")];
  await inArchive(user.archive, seed("chan/b", [thread(posts)]));
  const path = join(user.home, "copy");
  await user.ok("export", "chan/b", "--to", to, "--out", path);
  const whole = readFileSync(path);
  const random = seeded(1);
  const attempt = Effect.gen(function* () {
    writeFileSync(path, mangled(whole, random));
    const input = yield* Effect.promise(() => openInput(path));
    const { reason = "damaged", message } = yield* Effect.merge(read(input));
    expect(reason, message).toBe("damaged");
    const { found, posts } = yield* verify({ bytes: true });
    expect([found, posts % 2]).toEqual([0, 0]);
  });
  await inArchive(join(user.home, "other"), Effect.repeatN(attempt, 100));
});
