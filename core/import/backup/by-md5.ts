import { createReadStream } from "node:fs";
import { opendir } from "node:fs/promises";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import { onDisk } from "../../base/disk.ts";
import { Reporter } from "../../base/reporter.ts";
import { openSpill } from "../../export/spill.ts";
import { measureBytes } from "../staged-copy.ts";

/** Plain files only, so no link is followed. */
async function* filesBelow(folder: string): AsyncGenerator<string> {
  for await (const entry of await opendir(folder)) {
    const path = join(folder, entry.name);
    if (entry.isFile()) yield path;
    else if (entry.isDirectory()) yield* filesBelow(path);
  }
}

/** Reads every file below the folder, and gives the path of the one with an MD5. */
export const indexByMd5 = Effect.fnUntraced(function* (folder: string) {
  const paths = yield* openSpill();
  const reporter = yield* Reporter;
  let done = 0;
  yield* onDisk(folder, async (signal) => {
    for await (const path of filesBelow(folder)) {
      const { md5 } = await measureBytes(createReadStream(path, { signal }));
      await paths.set(md5, path);
      if (++done % 100 === 0)
        reporter.progress({ label: "hashing files", done });
    }
  });
  return (md5: string) => paths.get(md5);
});
