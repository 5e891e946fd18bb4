// npm run build && npx tsx test/bench/streaming.ts [gigabytes...]
// Peak memory and time of each export and import. It needs three times the
// largest size on the disk that holds the temporary folder.

import { randomBytes } from "node:crypto";
import { rmSync } from "node:fs";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import { updateThread } from "../../core/archive/write.ts";
import { mergeThread } from "../../core/mirror/merge-thread.ts";
import { mapFiles } from "../../core/model/thread.ts";
import {
  epoch,
  file,
  inArchive,
  post,
  seed,
  thread,
} from "../support/archive.ts";
import { storeBytes } from "../support/blobs.ts";
import { inScratch, measure } from "./measure.ts";

const sizes =
  process.argv.length > 2 ? process.argv.slice(2).map(Number) : [1, 10];
const postsInThread = 40;
/** The files of one thread, 8 MB in all. */
const kilobytes = [20, 50, 100, 150, 200, 300, 480, 800, 1500, 4400];

const fill = Effect.fnUntraced(function* (gigabytes: number) {
  yield* seed("bench/b", []);
  for (let at = 0; at < (gigabytes * 2 ** 20) / 8000; at += 1) {
    const blobs = yield* Effect.forEach(
      kilobytes,
      (size) => storeBytes([randomBytes(size * 1024)]),
      { concurrency: 4 },
    );
    const posts = Array.from({ length: postsInThread }, (_, reply) =>
      post(
        at * postsInThread + reply + 1,
        "Some words about bridges. ".repeat(8),
        {
          files: reply < blobs.length ? [file(`${reply}.bin`)] : [],
        },
      ),
    );
    const ref = {
      site: "bench",
      board: "b",
      id: posts[0].id,
      time: posts[0].time,
    };
    const held = mapFiles(
      mergeThread(ref, undefined, thread(posts), epoch * 2),
      (listed) => ({
        ...listed,
        ...blobs.pop(),
        state: "stored",
      }),
    );
    yield* updateThread(ref, () => held);
  }
});

for (const GB of sizes) {
  await inScratch(async (home) => {
    await inArchive(join(home, "archive"), fill(GB));
    const step = async (name, args) => {
      const { cost } = await measure(home, args);
      console.log(JSON.stringify({ GB, step: name, ...cost }));
    };
    for (const format of ["pack", "car", "folders"]) {
      const args = [
        "export",
        "bench/b",
        "--archive",
        "archive",
        "--to",
        format,
        "--out",
        "out",
      ];
      await step(`export ${format}`, args);
      await (format === "folders"
        ? step("export folders again", args)
        : step(`import ${format}`, ["import", "out", "--archive", "copy"]));
      for (const name of ["out", "copy"])
        rmSync(join(home, name), { recursive: true, force: true });
    }
  });
}
