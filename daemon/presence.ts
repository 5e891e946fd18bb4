import * as Effect from "effect/Effect";
import { ArchiveFolder } from "../core/archive/folder.ts";
import { Keeper } from "../core/archive/keeper.ts";
import { commit, table } from "../core/archive/table.ts";
import { failure } from "../core/base/error.ts";
import { Holds } from "./control/services.ts";
import type { Watch } from "./watched.ts";

/** What a daemon says of itself. It counts only while the hold is held. */
export interface Presence {
  readonly pid: number;
  readonly since: number;
  /** The path of its sites.json. */
  readonly config: string;
  /** Why that file, as it now is, was not taken up. */
  readonly configError: string | null;
  readonly watches: ReadonlyArray<Watch>;
}

const presence = table<Presence>("daemon");
const name = "daemon";

export const runningDaemon = Effect.gen(function* () {
  const running = yield* (yield* Holds).isHeld(name);
  return running ? yield* presence.get([name]) : undefined;
});

/** Makes this process the archive's one daemon, for the scope. */
export const becomeDaemon = Effect.gen(function* () {
  if (yield* (yield* Holds).isHeld(name)) {
    const other = yield* presence.get([name]);
    return yield* failure(
      "in-use",
      `A daemon already runs on ${(yield* ArchiveFolder).path}${other ? ` (process ${other.pid})` : ""}. It takes up changes to its sites.json by itself.`,
    );
  }
  yield* (yield* Keeper).hold(name, 1);
});

export const announce = (state: Presence) =>
  Effect.ignore(commit([presence.put([name], state)]));
