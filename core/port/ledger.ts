import * as Effect from "effect/Effect";
import type { Placed } from "../adapter/poster.ts";
import type { SettingChange } from "../adapter/staff.ts";
import { clear } from "../archive/clear.ts";
import { commit, type Key, table } from "../archive/table.ts";
import { boardKey, postKey, sortable, threadKey } from "../archive/tables.ts";
import type { BoardRef } from "../model/board.ts";
import type { PostRef, ThreadFlags, ThreadRef } from "../model/thread.ts";
import type { Fingerprint } from "./fingerprint.ts";

// The ledger holds numbers, times, hashes and fixed phrases. It holds no text
// of any post, so a purge leaves none behind.

/** One of the posts that a post of the source has become. */
export interface Part extends Placed {
  readonly sent: Fingerprint;
  /** The target had it already, so it need not be as it would have been sent. */
  readonly existing?: true;
  /** Where the target serves its files, by their SHA-256, once read back. */
  readonly urls?: Readonly<Record<string, string>>;
}

/** How far one post of the source has come. */
export interface Entry {
  readonly post: PostRef;
  /** The `seen` of the version that was sent. */
  readonly version: number;
  readonly parts: ReadonlyArray<Part>;
  readonly resumeAt: number | null;
  /** Why the target refused a file, by its SHA-256. */
  readonly refusedFiles?: Readonly<Record<string, string>>;
  /** Why the rest of it was left out. */
  readonly skipped?: string;
  readonly losses: ReadonlyArray<string>;
}

/** A thread on the target. */
export interface Copy {
  readonly id: string;
  /** Its time on the target, once read. It tells it from a later namesake. */
  readonly time?: number;
  /** The time of the source's post that opened it. */
  readonly since?: number;
  /** The last post that was sent to it. */
  readonly last: string;
  /** The last post that was read back. */
  readonly read?: string;
  readonly replies: number;
  readonly full?: true;
  /** The flags that the port has given it. */
  readonly flags?: Partial<ThreadFlags>;
}

/** Where one thread of the source has gone. */
export interface PortedThread {
  readonly source: ThreadRef;
  readonly copies: ReadonlyArray<Copy>;
  /** The copy that takes its replies. */
  readonly home: string;
  /** Whether it has been read back since it last changed. */
  readonly checked: boolean;
}

/** A post that is being sent. While this stands, it may or may not be there. */
export interface Intent {
  /** The post's entry as it will be, but for the new part. */
  readonly entry: Entry;
  readonly sent: Fingerprint;
  readonly sketch: ReadonlyArray<string>;
  /** Undefined if it opens one. */
  readonly thread?: string;
  /** If it is there, it has a higher number than this. */
  readonly after: string;
}

/** One board's port into one board of a target. */
export interface Port {
  readonly id: string;
  readonly source: BoardRef;
  readonly target: BoardRef & { readonly root: string };
  /** The highest number that the target has given it. */
  readonly last: string;
  /** The threads that the board held when it was seen to drop one. */
  readonly capacity?: number;
  /** What visitors met before it, until a report has said what it added. */
  readonly restrictions?: ReadonlyArray<string>;
  readonly intent?: Intent;
}

/** Settings that a run has begun to change, and no run has dealt with since. */
export interface Prepared {
  readonly target: Port["target"];
  readonly changes: ReadonlyArray<SettingChange>;
}

/** By the source's `boardKey` and the port's id. */
export const ports = table<Port>("port");
/** By the port's id and the rest of the source's `threadKey`. */
export const portedThreads = table<PortedThread>("port-thread");
/** By the port's id and the rest of the source's `postKey`. */
export const entries = table<Entry>("port-post");
/** By the target's `boardKey`. */
export const preparations = table<Prepared>("port-settings");

export const portKey = (port: Port): Key => [...boardKey(port.source), port.id];

export const portedKey = (port: Port, thread: ThreadRef): Key => [
  port.id,
  ...threadKey(thread).slice(2),
];

export const entryKey = (port: Port, post: PostRef): Key => [
  port.id,
  ...postKey(post).slice(2),
];

export const isAfter = (id: string, other: string): boolean =>
  sortable(id) > sortable(other);

export const highest = (ids: ReadonlyArray<string>): string =>
  ids.reduce((most, id) => (isAfter(id, most) ? id : most), "0");

export const homeOf = (ported: PortedThread | undefined): Copy | undefined =>
  ported?.copies.find((copy) => copy.id === ported.home);

export const withCopy = (
  ported: PortedThread,
  id: string,
  change: (copy: Copy) => Partial<Copy>,
): PortedThread => ({
  ...ported,
  copies: ported.copies.map((copy) =>
    copy.id === id ? { ...copy, ...change(copy) } : copy,
  ),
});

export const hasRoom = (copy: Copy, limit = Number.POSITIVE_INFINITY) =>
  !copy.full && copy.replies < limit;

/** The thread's record once a post has been placed. */
export const withPlaced = (
  ported: PortedThread | undefined,
  { thread: source, time: since }: PostRef,
  { thread, id }: Placed,
  replyLimit: number | undefined,
): PortedThread => {
  if (ported?.copies.some((copy) => copy.id === thread)) {
    const grown = withCopy(ported, thread, (copy) =>
      id === thread ? {} : { last: id, replies: copy.replies + 1 },
    );
    return { ...grown, checked: false };
  }
  const home = homeOf(ported);
  return {
    source,
    copies: [
      ...(ported?.copies ?? []),
      { id: thread, since, last: id, replies: 0 },
    ],
    home: home && hasRoom(home, replyLimit) ? home.id : thread,
    checked: false,
  };
};

/** Drops all that is known of a port. The target is not touched. */
export const forget = Effect.fnUntraced(function* (port: Port) {
  yield* commit([ports.del(portKey(port))]);
  yield* clear(portedThreads, [port.id]);
  yield* clear(entries, [port.id]);
});
