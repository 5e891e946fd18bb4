import * as Chunk from "effect/Chunk";
import * as Effect from "effect/Effect";
import * as Option from "effect/Option";
import * as Stream from "effect/Stream";
import { type BumpError, failure } from "../base/error.ts";
import { Keeper, type Range, type Write } from "./keeper.ts";

export type Key = ReadonlyArray<string>;
export type Reading<A> = Effect.Effect<A, BumpError, Keeper>;
export type Scanning<A> = Stream.Stream<A, BumpError, Keeper>;

export interface ScanOptions {
  readonly reverse?: boolean;
  /** Start past this whole key. */
  readonly after?: Key;
  readonly limit?: number;
}

/** JSON values under keys of several parts, in the order of their parts. */
export interface Table<V> {
  readonly keyOf: (key: Key) => string;
  readonly get: (key: Key) => Reading<V | undefined>;
  /** `get`, for a service that has its keeper: providing one is dear. */
  readonly getFrom: (
    keeper: Keeper["Type"],
    key: Key,
  ) => Effect.Effect<V | undefined, BumpError>;
  readonly getMany: (
    keys: ReadonlyArray<Key>,
  ) => Reading<ReadonlyArray<V | undefined>>;
  /** Everything below `prefix`, a page at a time. */
  readonly entries: (
    prefix: Key,
    options?: ScanOptions,
  ) => Scanning<readonly [Key, V]>;
  readonly values: (prefix: Key, options?: ScanOptions) => Scanning<V>;
  /** Like `values`, for a range that fits in memory. */
  readonly list: (prefix: Key, options?: ScanOptions) => Reading<V[]>;
  readonly put: (key: Key, value: V) => Write;
  readonly del: (key: Key) => Write;
  /** Lets the batch apply only if the key still holds `value`, as it was read. */
  readonly expect: (key: Key, value: V | undefined) => Write;
}

const pageSize = 500;

/**
 * Release 0.1 could rewrite a spoilt record under a sound checksum. This is
 * thrown, not failed with, so that no work goes on without the record.
 */
export const unreadableRecord = failure(
  "damaged",
  'The database holds a record that cannot be read. Run "bump verify --repair", which keeps its files aside and salvages what is sound.',
);

/** A site's name with its port is in nearly every key, so the last escape is kept. */
let escaped = { part: "", text: "" };

const encodePart = (part: string): string => {
  if (part !== escaped.part) {
    if (/^[\w.-]*$/.test(part)) return part;
    escaped = { part, text: encodeURIComponent(part.toWellFormed()) };
  }
  return escaped.text;
};

const readPage = Effect.fnUntraced(function* (range: Range) {
  const keeper = yield* Keeper;
  const limit = Math.min(range.limit, pageSize);
  const { entries, done } = yield* keeper.scan({ ...range, limit });
  const last = entries.at(-1)?.[0];
  const left = range.limit - entries.length;
  const rest: Range | undefined =
    done || last === undefined || left === 0
      ? undefined
      : { ...range, limit: left, [range.reverse ? "lt" : "gt"]: last };
  return { entries, rest };
});

/** Declares a table. docs/reference/archive-format.md lists every one. */
export const table = <V>(name: string): Table<V> => {
  const keyOf = (key: Key): string => {
    let joined = name;
    for (const part of key) joined += `/${encodePart(part)}`;
    return joined;
  };
  const parse = (value: string): V => {
    try {
      return JSON.parse(value);
    } catch {
      throw unreadableRecord;
    }
  };
  const rangeOf = (prefix: Key, options: ScanOptions = {}): Range => ({
    gt: `${keyOf(prefix)}/`,
    lt: `${keyOf(prefix)}0`,
    ...(options.after && {
      [options.reverse ? "lt" : "gt"]: keyOf(options.after),
    }),
    limit: options.limit ?? Number.MAX_SAFE_INTEGER,
    reverse: options.reverse ?? false,
  });
  const stored = (prefix: Key, options?: ScanOptions) =>
    Stream.paginateChunkEffect(rangeOf(prefix, options), (range) =>
      Effect.map(readPage(range), ({ entries, rest }) => [
        Chunk.unsafeFromArray(entries),
        Option.fromNullable(rest),
      ]),
    );
  const found = (value: string | null | undefined) =>
    typeof value === "string" ? parse(value) : undefined;
  const getFrom: Table<V>["getFrom"] = (keeper, key) =>
    Effect.flatMap(keeper.read([keyOf(key)]), (values) =>
      Effect.succeed(found(values[0])),
    );
  return {
    keyOf,
    getFrom,
    get: (key) => Effect.flatMap(Keeper, (keeper) => getFrom(keeper, key)),
    getMany: (keys) =>
      Effect.flatMap(Keeper, (keeper) =>
        Effect.flatMap(keeper.read(keys.map(keyOf)), (values) =>
          Effect.succeed(values.map(found)),
        ),
      ),
    entries: (prefix, options) =>
      Stream.map(stored(prefix, options), ([key, value]) => [
        key.split("/").slice(1).map(decodeURIComponent),
        parse(value),
      ]),
    values: (prefix, options) =>
      Stream.map(stored(prefix, options), ([, value]) => parse(value)),
    list: Effect.fnUntraced(function* (prefix: Key, options?: ScanOptions) {
      const values: V[] = [];
      let range: Range | undefined = rangeOf(prefix, options);
      while (range !== undefined) {
        const page: Effect.Effect.Success<ReturnType<typeof readPage>> =
          yield* readPage(range);
        for (const [, value] of page.entries) values.push(parse(value));
        range = page.rest;
      }
      return values;
    }),
    put: (key, value) => ({
      type: "put",
      key: keyOf(key),
      value: JSON.stringify(value),
    }),
    del: (key) => ({ type: "del", key: keyOf(key) }),
    expect: (key, value) => ({
      type: "expect",
      key: keyOf(key),
      value: value === undefined ? null : JSON.stringify(value),
    }),
  };
};

/** Writes a batch durably. False if one of its `expect`s did not hold. */
export const commit = (batch: ReadonlyArray<Write>): Reading<boolean> =>
  batch.length === 0
    ? Effect.succeed(true)
    : Effect.flatMap(Keeper, (keeper) => keeper.commit(batch));

/**
 * Reads, decides and writes, and starts again if another writer came between.
 * This is why no lock is needed, within a process or across them.
 */
export const transact = Effect.fnUntraced(function* <A, E, R>(
  decide: Effect.Effect<readonly [A, ReadonlyArray<Write>], E, R>,
) {
  while (true) {
    const [result, batch] = yield* decide;
    if (yield* commit(batch)) return result;
  }
});
