import { dirname } from "node:path";
import * as Effect from "effect/Effect";
import { diskError } from "../base/disk.ts";
import { inGroups } from "../base/groups.ts";
import type { Move } from "./disk-jobs.ts";
import { diskJob } from "./off-thread.ts";

type Group = ReadonlyArray<Move & { readonly size: number }>;

const groupFiles = 100;
const groupBytes = 64 << 20;

const isFull = (group: Group): boolean =>
  group.length >= groupFiles ||
  group.reduce((sum, { size }) => sum + size, 0) >= groupBytes;

/** Makes files durable under their names, in groups by size and time. */
export const blobPlacer = (root: string) => {
  let above = [root, dirname(root)];
  const place = async (group: Group) => {
    const errors = await diskJob("place", [group, above]).catch(
      (cause: unknown) => group.map(() => cause),
    );
    if (errors.includes(undefined)) above = [root];
    return errors.map((cause) =>
      cause === undefined ? Effect.void : diskError(root, cause),
    );
  };
  return inGroups(place, isFull).join;
};
