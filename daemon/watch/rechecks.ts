import { createHash } from "node:crypto";
import { toMillis } from "../../core/base/units.ts";
import type { LayeredSettings } from "../../core/config/layers.ts";
import type { Bump } from "../../core/mirror/bump-map.ts";
import { type Bounds, longestWait } from "./schedule.ts";

/** A thread waits for its recheck this many times as long as it had been still. */
const growth = 4;

/**
 * Whether a thread that the catalog shows unchanged is due a recheck. Time is
 * cut into rounds, which each thread begins at a moment of its own, so that a
 * board which was mirrored at once is not rechecked at once.
 */
export const recheckDue = (
  settings: Pick<
    LayeredSettings,
    "recheck" | "maxRecheck" | "followModerators"
  >,
  bounds: Bounds,
  now: number,
) => {
  const least = toMillis(settings.recheck);
  // What moderators remove from an old thread is not to wait months for its purge.
  const most = settings.followModerators
    ? least
    : Math.max(toMillis(settings.maxRecheck), least);
  // What falls due still waits for a pass.
  const early = Math.min(longestWait(bounds), least / 2);
  return (bump: Pick<Bump, "id" | "checkedAt" | "activeAt">): boolean => {
    const { id, checkedAt, activeAt = checkedAt } = bump;
    const wait = Math.min(
      Math.max((checkedAt - activeAt) * growth, least),
      most,
    );
    const round = Math.max((wait === most ? most : least) - early, 1);
    const share = createHash("sha256").update(id).digest().readUInt32BE();
    const roundAt = (time: number) =>
      Math.floor(time / round + share / 2 ** 32);
    const latest = checkedAt + Math.max(wait - early, 1);
    return checkedAt > now || roundAt(now) >= roundAt(latest);
  };
};
