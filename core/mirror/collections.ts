import { chunksOf } from "effect/Array";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type {
  CollectionReader,
  ListedCollection,
} from "../adapter/collections.ts";
import { everything } from "../adapter/feed.ts";
import {
  collectionReads,
  collections,
  keepCollection,
} from "../archive/collections.ts";
import { commit } from "../archive/table.ts";
import { boardKey, numberKey } from "../archive/tables.ts";
import { type BumpError, isLocalFault } from "../base/error.ts";
import { excerpt } from "../base/printable.ts";
import { progress, warn } from "../base/reporter.ts";
import { count, toMillis } from "../base/units.ts";
import { boardName } from "../model/board.ts";
import type { Gap } from "../model/gap.ts";
import { advance, pastNumber, type Run } from "./search-run.ts";
import { type Collecting, memberKey, members } from "./searches.ts";

/** The site's clock may be behind ours, and its search behind its records. */
const overlap = 15 * 60_000;

/** In one pass of a routine sweep, which must not keep new files waiting for long. */
const slowAllowance = 500;

/** One look at a search's pools or galleries. */
interface Look {
  readonly run: Run;
  readonly reader: CollectionReader;
  readonly now: number;
  /** How many the site has listed, and how many of them were read. */
  listed: number;
  read: number;
  allowance: number;
}

const note = ({ run }: Look, change: Partial<Collecting>) =>
  advance(run, {
    collecting: run.saved.collecting && { ...run.saved.collecting, ...change },
  });

/** Reads those that were not read since a time. False if the allowance ends first. */
const readListed = Effect.fnUntraced(function* (
  look: Look,
  listed: ReadonlyArray<ListedCollection>,
  since: number,
) {
  const { ref } = look.run.pass;
  look.listed += listed.length;
  for (const { id, read, threads } of listed) {
    const key = numberKey(ref, id);
    const at = (yield* collectionReads.get(key))?.at ?? 0;
    if (at >= since && at <= look.now) continue;
    // One that its list gives whole costs no request.
    if (threads === undefined && look.allowance-- <= 0) return false;
    const first = yield* read;
    const { short, ...snapshot } = first.short ? yield* read : first;
    const marker = short ? { id, at: look.now, short } : { id, at: look.now };
    // A part of it is better than nothing, but does not replace the whole.
    yield* short && (yield* collections.get(key))
      ? commit([collectionReads.put(key, marker)])
      : keepCollection(ref, { ...snapshot, seen: look.now }, marker);
    const label = `${boardName(ref)}: pools and galleries`;
    yield* progress({ label, done: ++look.read });
  }
  return true;
});

/** Finds those of the search's threads past the cursor; of a whole site, all. */
const sweep = Effect.fnUntraced(function* (look: Look, state: Collecting) {
  const { run, reader } = look;
  if (run.saved.search === everything && reader.all)
    return (
      state.swept || (yield* readListed(look, yield* reader.all(), state.began))
    );
  for (let { after } = state; reader.having; ) {
    const options = { ...pastNumber(run.key, after), limit: 200 };
    const ids = (yield* members.list(run.key, options)).map(({ id }) => id);
    if (ids.length === 0) break;
    const since = state.swept ? look.now : state.began;
    if (!(yield* readListed(look, yield* reader.having(ids), since)))
      return false;
    after = Number(ids.at(-1));
    yield* note(look, { after });
    if (look.allowance-- <= 0) return false;
  }
  return true;
});

/** Reads those that have changed, if they are held or have a thread of the search. */
const readChanged = Effect.fnUntraced(function* (look: Look, since: number) {
  const { run, reader } = look;
  const isWanted = Effect.fnUntraced(function* (one: ListedCollection) {
    if (run.saved.search === everything) return true;
    if (yield* collectionReads.get(numberKey(run.pass.ref, one.id)))
      return true;
    const keys = (one.threads ?? []).map((id) => memberKey(run.key, id));
    return (yield* members.getMany(keys)).some(Boolean);
  });
  const slow = `${boardName(run.pass.ref)}: the site times out on its list of changed pools or galleries, so only a full pass finds them.`;
  const changed = yield* Effect.catchIf(
    reader.all?.(since - overlap) ?? Effect.succeed([]),
    ({ timedOut }) => timedOut === true,
    () => Effect.as(warn(slow), []),
  );
  yield* readListed(look, yield* Effect.filter(changed, isWanted), look.now);
});

/** Asks for some by number, and marks those that the site no longer has. */
const readNumbered = Effect.fnUntraced(function* (
  look: Look,
  ids: ReadonlyArray<string>,
) {
  const { ref } = look.run.pass;
  const absent: string[] = [];
  for (const some of chunksOf(ids, 50)) {
    const first = yield* look.reader.numbered(some);
    // One empty reply must not hide them from the public.
    const listed =
      first.length < some.length ? yield* look.reader.numbered(some) : first;
    if (!(yield* readListed(look, listed, look.now))) return false;
    absent.push(...some.filter((id) => !listed.some((one) => one.id === id)));
  }
  const state = look.listed === 0 && absent.length > 1 ? "gone" : "deleted";
  for (const id of absent) {
    const held = yield* collections.get(numberKey(ref, id));
    const stands = held && held.state !== "live" ? held.state : state;
    const read = { id, at: look.now };
    yield* held
      ? keepCollection(ref, { ...held, state: stands, seen: look.now }, read)
      : commit([collectionReads.del(numberKey(ref, id))]);
  }
  return true;
});

const readsOf = ({ pass }: Run) => collectionReads.values(boardKey(pass.ref));

const lookOver = Effect.fnUntraced(function* (look: Look, state: Collecting) {
  const { run, reader, now } = look;
  if (state.checked !== undefined) yield* readChanged(look, state.checked);
  yield* note(look, { checked: now });
  if (state.slow && !state.swept) look.allowance = slowAllowance;
  if (!(yield* sweep(look, state))) return;
  // Each of a board's searches comes here, so what another has lately read is left.
  const period = toMillis(run.pass.link.client.settings.recheck);
  const stale = state.swept ? 1 : state.began - (state.slow ? period / 2 : 0);
  const owed = yield* readsOf(run).pipe(
    Stream.filter(({ at, short }) => at < (short ? now : stale)),
    Stream.map(({ id }) => id),
    Stream.runCollect,
  );
  const named = state.swept && run.joined === 0 ? [] : reader.named;
  if (yield* readNumbered(look, [...new Set([...named, ...owed])]))
    yield* note(look, { swept: true });
});

const isOurs = (error: BumpError): boolean =>
  isLocalFault(error) || ["config", "throttled"].includes(error.reason);

/**
 * Brings up to date the pools or galleries that a search's threads are in, and
 * notes what they lack. The next pass tries a new gap again, and later ones do
 * so hourly. Gives an error only the first time that the site is in trouble.
 */
export const followCollections = Effect.fnUntraced(function* (
  run: Run,
  when: { now: number; thorough: boolean; occasion: boolean },
) {
  const { now, thorough, occasion } = when;
  const [reader, held] = [run.reader.collections, run.saved.collecting];
  const isOwed =
    !held || held.pending || !(held.swept || held.slow || held.gaps?.length);
  if (!reader || !(isOwed || thorough || occasion || run.joined > 0)) return;
  const slow = held !== undefined && !run.pass.force;
  const state: Collecting =
    held && (!thorough || (slow && !held.swept))
      ? held
      : { ...held, began: now, after: null, swept: false, slow };
  yield* advance(run, { collecting: state });
  const look = { run, reader, now, listed: 0, read: 0, allowance: Infinity };
  const error = yield* lookOver(look, state).pipe(
    Effect.as(undefined),
    Effect.catchIf((error) => !isOurs(error), Effect.succeed),
  );
  const short = yield* Stream.runCount(
    Stream.filter(readsOf(run), (read) => read.short === true),
  );
  const reasons = [
    error &&
      error.reason !== "not-found" &&
      `its pools or galleries could not be read (${excerpt(error.message, 200)})`,
    short > 0 &&
      `the site counts more images than it lists in ${count(short, "pool or gallery", "pools or galleries")}`,
  ];
  const remedy = "a mirror asks again once an hour, or at once with --force";
  const gaps = reasons.flatMap((reason): Gap[] =>
    reason ? [{ kind: "pages", reason, remedy }] : [],
  );
  const mayPass = error?.reason === "unreachable" && !error.timedOut;
  const pending = gaps.length > 0 && !held?.gaps?.length;
  const lacksThem = error?.reason === "not-found";
  yield* note(look, { gaps, pending, ...(lacksThem && { swept: true }) });
  return pending && mayPass ? error : undefined;
});
