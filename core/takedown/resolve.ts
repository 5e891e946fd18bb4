import * as Effect from "effect/Effect";
import { Adapters } from "../adapter/adapter.ts";
import { blocks, boardBlock, isBlocked } from "../archive/blocks.ts";
import { threadsNumbered } from "../archive/read.ts";
import {
  boards,
  numberKey,
  numbers,
  sites,
  threadKey,
  threads,
} from "../archive/tables.ts";
import { failure } from "../base/error.ts";
import { excerpt } from "../base/printable.ts";
import { pastedUrls } from "../config/addresses.ts";
import { type BoardRef, boardName, boardRef } from "../model/board.ts";
import { threadRef } from "../model/thread.ts";
import { findBoard } from "../query/find-board.ts";
import { readHash } from "../query/words.ts";
import type { Target } from "./journal.ts";

/** Forums number their topics and their posts apart. */
type Numbered = "thread" | "post";

interface Address {
  readonly ref: BoardRef;
  readonly id?: string;
  readonly kind?: Numbered;
  /** Tells apart posts that have had one number. */
  readonly time?: number;
}

const byName = Effect.fnUntraced(function* (given: string) {
  for (const ref of (yield* boards.list([])).map(boardRef)) {
    if (!`${given}/`.startsWith(`${boardName(ref)}/`)) continue;
    const rest = given.slice(boardName(ref).length);
    const found = /^(?:\/((?:c|odd-)?[0-9a-f]+)(?:@([\dTZ:.-]+))?)?\/?$/.exec(
      rest,
    );
    const time = found?.[2] === undefined ? undefined : Date.parse(found[2]);
    if (found) return { ref, id: found[1], time } as Address;
  }
});

/** A link's `#123`, `#q123` or `#comment_123` names a post. */
const anchored = (url: URL, isBooru: boolean): string | undefined => {
  const number = /^#[a-z_-]*(\d+)$/i.exec(url.hash)?.[1];
  return number && isBooru ? `c${number}` : number;
};

const byUrl = Effect.fnUntraced(function* (given: string) {
  const ref = yield* findBoard(given);
  const [url] = pastedUrls(given);
  const site = yield* sites.get([ref.site]);
  const { engines } = yield* Adapters;
  const importer = engines.find(({ name }) => name === site?.engine)?.importer;
  const at =
    url && importer?.locate(url).find(({ board }) => board === ref.board);
  const board = yield* boards.get([ref.site, ref.board]);
  const post = url && anchored(url, board?.kind === "booru");
  if (at?.thread !== undefined && (post || url?.hash === "")) {
    return {
      ref,
      id: post ?? at.thread,
      kind: post ? "post" : "thread",
    } as Address;
  }
  // Any address below a board finds it, but only its own may purge it.
  const page = url?.pathname.replace(/\/((index|catalog)(\.html)?)?$/, "");
  if (page?.endsWith(`/${ref.board}`) && url?.search === "")
    return { ref } as Address;
  return yield* failure(
    "usage",
    `Cannot tell what ${excerpt(given)} stands for. Write ${boardName(ref)}/<number> for a post or thread, or ${boardName(ref)} for the whole board.`,
  );
});

const numbered = Effect.fnUntraced(function* (
  ref: BoardRef,
  id: string,
  kind?: Numbered,
) {
  const found: Target[] = [];
  const name = `${boardName(ref)}/${id}`;
  for (const thread of kind === "post" ? [] : yield* threadsNumbered(ref, id))
    found.push({ name, kind: "thread", ref: threadRef(thread) });
  for (const post of kind === "thread"
    ? []
    : yield* numbers.list(numberKey(ref, id))) {
    // As on the boards themselves, a thread goes with its opening post.
    const opens = (yield* threads.get(threadKey(post.thread)))?.opId === id;
    if (!opens) found.push({ name, kind: "post", ref: post });
    else if (kind === "post" || post.thread.id !== id)
      found.push({ name, kind: "thread", ref: post.thread });
  }
  return found;
});

const wasPurged = (ref: BoardRef, id: string) =>
  Effect.exists(["thread", "post"], (kind) =>
    Effect.map(
      blocks.list([kind, ...numberKey(ref, id)]),
      (found) => found.length > 0,
    ),
  );

const timeOf = (target: Target): number =>
  "ref" in target && "time" in target.ref ? target.ref.time : 0;

/**
 * What a hash, a name or an address stands for: twice for a post that was
 * moved, and nothing for what is purged already, so that a purge can be rerun.
 */
export const resolveTarget = Effect.fnUntraced(function* (given: string) {
  const hash = readHash(given);
  if (hash) return [{ name: hash, kind: "hashes", hashes: [hash] }] as Target[];
  if (!given.includes("/")) {
    return yield* failure(
      "usage",
      `"${excerpt(given)}" is no whole MD5 or SHA-256, site/board or site/board/number. "bump search" prints these names.`,
    );
  }
  const named = yield* byName(given);
  const [site = "", board = ""] = given.split("/");
  if (!named && (yield* isBlocked([boardBlock({ site, board })]))) return [];
  const { ref, id, kind, time } = named ?? (yield* byUrl(given));
  if (id === undefined)
    return [{ name: boardName(ref), kind: "board", ref }] as Target[];
  const found = (yield* numbered(ref, id, kind)).filter(
    (target) => time === undefined || timeOf(target) === time,
  );
  const choices = new Set(
    found.map(
      (target) => `${target.name}@${new Date(timeOf(target)).toISOString()}`,
    ),
  );
  if (choices.size === 1) return found;
  if (choices.size === 0 && (yield* wasPurged(ref, id))) return [];
  return yield* choices.size === 0
    ? failure(
        "not-found",
        `${boardName(ref)} holds no ${kind ?? "post or thread"} ${excerpt(id)}. "bump search" finds posts.`,
      )
    : failure(
        "usage",
        `${boardName(ref)} holds more than one ${id}. Name the one that you mean by its time:\n  ${[...choices].join("\n  ")}`,
      );
});
