import * as Effect from "effect/Effect";
import type { Session } from "../adapter/poster.ts";
import type { ThreadFlags, ThreadSnapshot } from "../model/thread.ts";
import { asStaff } from "./credentials.ts";
import type { Job } from "./job.ts";
import type { Copy } from "./ledger.ts";
import { readThread, settled } from "./target.ts";

export const flagNames = ["sticky", "locked", "cyclic", "bumpLocked"] as const;

/**
 * The flags in which the source differs from what the port last set. What the
 * target's own staff have changed since is theirs to keep.
 */
export const flagsToChange = (
  session: Session,
  source: ThreadFlags,
  copy: Copy,
): Array<keyof ThreadFlags> =>
  (session.flags?.settable ?? []).filter(
    (name) => source[name] !== (copy.flags?.[name] ?? false),
  );

/**
 * Sets flags, and gives whether the target then shows them. It goes by what the
 * target has now, since some engines toggle where others set.
 */
export const changeFlags = Effect.fnUntraced(function* (
  job: Job,
  copy: Copy,
  thread: ThreadSnapshot,
  change: Partial<ThreadFlags>,
) {
  const current = Object.fromEntries(
    flagNames.map((name) => [
      name,
      thread.flags[name] ?? copy.flags?.[name] ?? false,
    ]),
  ) as ThreadFlags;
  const wanted = { ...current, ...change };
  const agrees = (flags: Partial<ThreadFlags> = {}) =>
    flagNames.every((name) => (flags[name] ?? wanted[name]) === wanted[name]);
  if (agrees(current)) return true;
  const setting = job.session.flags?.set(copy.id, wanted, current);
  if (setting) yield* asStaff(job.link, setting);
  const after = yield* settled(
    job.settleTime,
    readThread(job, copy.id),
    (now) => agrees(now?.flags),
  );
  return agrees(after?.flags);
});
