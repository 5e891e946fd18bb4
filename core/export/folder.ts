import { utimes } from "node:fs/promises";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { onDisk } from "../disk.ts";
import { failure } from "../error.ts";
import { excerpt } from "../printable.ts";
import { bytesOf, type Container } from "./container.ts";
import { writeFile } from "./file.ts";

const staysInside = (path: string): boolean =>
  path.split("/").every((part) => !/^\.{0,2}$|[\\\0]/.test(part));

export const writeFolder: Container = (entries, out) =>
  out === undefined
    ? failure("usage", "This format is a folder. Name it with --out.")
    : Stream.runFoldEffect(entries, { files: 0, bytes: 0 }, (sum, entry) =>
        Effect.gen(function* () {
          if (!staysInside(entry.path)) {
            return yield* failure(
              "refused",
              `The path "${excerpt(entry.path)}" leads out of ${out}, so the export was stopped.`,
            );
          }
          const path = join(out, entry.path);
          const size = yield* writeFile(bytesOf(entry), path);
          if (entry.mtime !== undefined) {
            const time = new Date(entry.mtime);
            yield* onDisk(path, () => utimes(path, time, time));
          }
          return { files: sum.files + 1, bytes: sum.bytes + size };
        }),
      );
