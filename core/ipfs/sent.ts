import { createReadStream, existsSync } from "node:fs";
import { mkdir, rename, rm, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { createInterface } from "node:readline";
import * as Effect from "effect/Effect";
import { ArchiveFolder } from "../archive/folder.ts";
import { onDisk } from "../base/disk.ts";
import { sha256Of } from "../export/members.ts";
import { openSpill, type Spill } from "../export/spill.ts";
import { type Placement, placementKey } from "./publications.ts";

// What lies below a pinned root, so that the next publication need not send it.
// It is derived data: without it, everything is sent again.

const fileOf = (place: Placement) =>
  Effect.map(ArchiveFolder, ({ cache }) =>
    join(cache, "ipfs", sha256Of(JSON.stringify(placementKey(place)))),
  );

/** Nothing, unless the list is whole and is that of `root`. */
export const loadSent = Effect.fnUntraced(function* (
  place: Placement,
  root: string,
) {
  const path = yield* fileOf(place);
  if (!existsSync(path)) return undefined;
  const known = yield* openSpill();
  return yield* onDisk(path, async () => {
    let last = "";
    for await (const line of createInterface({
      input: createReadStream(path),
    })) {
      const [key = "", value] = line.split(" ");
      await known.set(key, value);
      last = line;
    }
    return last === `root ${root}` ? known : undefined;
  });
});

async function* textOf(root: string, used: Spill) {
  yield* used.lines((key, value) => `${key} ${value}`);
  yield `root ${root}\n`;
}

export const saveSent = (place: Placement, root: string, used: Spill) =>
  Effect.flatMap(fileOf(place), (path) =>
    onDisk(path, async () => {
      await mkdir(dirname(path), { recursive: true });
      await writeFile(`${path}.draft`, textOf(root, used));
      await rename(`${path}.draft`, path);
    }),
  );

export const dropSent = (place: Placement) =>
  Effect.flatMap(fileOf(place), (path) =>
    onDisk(path, () => rm(path, { force: true })),
  );
