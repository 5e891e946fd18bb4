import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import { holdsBoard } from "../../core/archive/boards.ts";
import { sites } from "../../core/archive/tables.ts";
import type { BumpError } from "../../core/base/error.ts";
import { inform, warn } from "../../core/base/reporter.ts";
import { formatBytes } from "../../core/base/units.ts";
import { Configuration } from "../../core/config/configuration.ts";
import { amend, publications } from "../../core/ipfs/publications.ts";
import { catchUp, publish } from "../../core/ipfs/publish.ts";
import { ipfsSettings, pinSettings } from "../../core/ipfs/settings.ts";
import { type BoardRef, boardName } from "../../core/model/board.ts";
import { regularly } from "../retrying.ts";
import type { Duty } from "./duty.ts";

/** Publishes the boards that have `pin` set, and finishes what a purge could not. */
const duty: Duty = Effect.fnUntraced(function* ({ changedBoards }) {
  const config = yield* Configuration;
  const { api, every } = ipfsSettings(config);
  const pause = Math.max(100, Math.min(every, 60_000));
  const changed = new Map<string, BoardRef>();
  const published = new Map<string, number>();
  const told = new Map<string, string>();

  /** A node that stays down is logged once, and shows in `status` meanwhile. */
  const tell = (ref: BoardRef) => (error: BumpError) => {
    const name = boardName(ref);
    if (told.get(name) === error.message) return Effect.void;
    told.set(name, error.message);
    return warn(`${name} waits for IPFS. ${error.message}`);
  };

  const publishPinned = Effect.fnUntraced(function* (ref: BoardRef) {
    const site = yield* sites.get([ref.site]);
    const wanted = site && pinSettings(config, site, ref);
    if (!wanted?.pin || !(yield* holdsBoard(ref))) return;
    const place = { ...ref, api };
    yield* amend(place, () => ({}));
    const done = yield* publish(place, {
      ipns: wanted.ipns,
      includeDeleted: false,
    });
    published.set(boardName(ref), yield* Clock.currentTimeMillis);
    told.delete(boardName(ref));
    if (done.sentBytes === 0) return;
    yield* inform(
      `${boardName(ref)}: published ${done.root}, sending ${formatBytes(done.sentBytes)}.`,
    );
  });

  const round = Effect.gen(function* () {
    const owed = (yield* publications.list([])).filter(({ purged }) => purged);
    for (const held of owed) yield* Effect.catchAll(catchUp(held), tell(held));
    for (const [name, ref] of [...changed]) {
      const since =
        (yield* Clock.currentTimeMillis) - (published.get(name) ?? 0);
      if (since >= 0 && since < every) continue;
      changed.delete(name);
      yield* Effect.catchAll(publishPinned(ref), (error) => {
        changed.set(name, ref);
        return tell(ref)(error);
      });
    }
  });

  const follow = Effect.map(changedBoards, (boards) => {
    for (const ref of boards) changed.set(boardName(ref), ref);
  });
  yield* follow;
  yield* Effect.all([Effect.forever(follow), regularly(round, pause)], {
    concurrency: 2,
  });
});

export default duty;
