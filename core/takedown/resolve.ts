import * as Effect from "effect/Effect";
import { blocks, boardBlock, isBlocked } from "../archive/blocks.ts";
import { numberKey } from "../archive/tables.ts";
import { type BumpError, failure } from "../base/error.ts";
import { excerpt } from "../base/printable.ts";
import { bumpCommand } from "../base/shell.ts";
import { threadRef } from "../model/thread.ts";
import { numberOf, type Pointer } from "../query/pointer.ts";
import { likeliest } from "../query/pointers.ts";
import { isHeld } from "../query/records.ts";
import { exactName, type Named, resolveCopies } from "../query/resolve.ts";
import type { Target } from "./journal.ts";

const isNumberBlocked = (pointer: Pointer, board: string) =>
  Effect.exists([numberOf(pointer), pointer.thread], (id) =>
    Effect.exists(id === undefined ? [] : ["thread", "post"], (kind) =>
      Effect.map(
        blocks.list([kind, ...numberKey({ ...pointer, board }, id ?? "")]),
        (found) => found.length > 0,
      ),
    ),
  );

const isBoardBlocked = ({ site, board = "" }: Pointer) =>
  isBlocked([boardBlock({ site, board })]);

/** The likeliest readings of a text whose board is held, or was until a purge. */
export const purgeablePointers = (given: string) =>
  likeliest(given, (pointer) =>
    Effect.zipWith(isHeld(pointer), isBoardBlocked(pointer), (a, b) => a || b),
  );

const wasPurged = Effect.fnUntraced(function* (given: string) {
  for (const pointer of yield* purgeablePointers(given)) {
    if (yield* isBoardBlocked(pointer)) return true;
    if (yield* isNumberBlocked(pointer, pointer.board ?? "")) return true;
  }
  return false;
});

/** A viewer link shows the last post of a number, so after a purge it shows another. */
const hasShifted = (given: string) =>
  Effect.flatMap(
    purgeablePointers(given),
    Effect.exists((pointer: Pointer) =>
      pointer.at === undefined || pointer.time !== undefined
        ? Effect.succeed(false)
        : isNumberBlocked(pointer, pointer.board ?? ""),
    ),
  );

const targetOf = Effect.fnUntraced(function* (given: string, found: Named) {
  const { name } = found;
  if (found.kind === "site") {
    return yield* failure(
      "usage",
      `${name} is a whole site. Purge takes a file, post, thread or board; "${bumpCommand("status")}" lists the boards.`,
    );
  }
  // `purge site/b 78` would otherwise take the post, and its whole board too.
  if (found.kind !== "file" && !given.includes("/")) {
    return yield* failure(
      "usage",
      `A word or number alone purges nothing. The full name of the ${found.kind} "${excerpt(given)}" is ${name}.`,
    );
  }
  // Any page of a board or thread finds it, but only its own address may purge it.
  if (found.partial) {
    return yield* failure(
      "usage",
      `${excerpt(given, 200)} is only a page or part of the ${found.kind} ${name}. Give the address of the post or file that is to go.`,
    );
  }
  if (found.guessed || (yield* hasShifted(given))) {
    return yield* failure(
      "usage",
      `${excerpt(given, 200)} may or may not mean the ${found.kind} ${name}. If it does, write ${exactName(found)}.`,
    );
  }
  const target: Target =
    found.kind === "file"
      ? { name, kind: "hashes", hashes: [found.hash] }
      : found.kind === "thread"
        ? { name, kind: "thread", ref: threadRef(found.ref) }
        : found.kind === "post"
          ? { name, kind: "post", ref: found.ref }
          : { name, kind: "board", ref: found.ref };
  return target;
});

/** The usual advice, to write its number after the board, would name a picture. */
const ifPool = (given: string, error: BumpError): BumpError =>
  /\/(?:pools?|galleries)\/(?:show\/)?\d/.test(given) &&
  error.reason === "usage"
    ? failure(
        "usage",
        `${excerpt(given, 200)} is a pool or gallery, which purge does not take. Name those of its pictures that are to go.`,
      )
    : error;

/**
 * What a purge of this text takes down: twice for a post that was moved, and
 * nothing for what is purged already, so that a purge can be rerun.
 */
export const resolveTarget = (given: string) =>
  resolveCopies(given, { commandLine: true }).pipe(
    Effect.flatMap((all) => Effect.forEach(all, (one) => targetOf(given, one))),
    Effect.mapError((error) => ifPool(given, error)),
    Effect.catchIf(
      ({ reason }) => reason === "not-found",
      (error) =>
        Effect.flatMap(wasPurged(given), (purged) =>
          purged ? Effect.succeed<Target[]>([]) : error,
        ),
    ),
  );
