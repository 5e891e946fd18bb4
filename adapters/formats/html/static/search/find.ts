import MiniSearch, { type AsPlainObject } from "minisearch";
import type { Post } from "../../../../../core/model/post.ts";
import { replyCount } from "../../../../../core/query/facts.ts";
import { matchesPost, numberOf } from "../../../../../core/query/match.ts";
import { parseQuery } from "../../../../../core/query/parse.ts";
import {
  type Condition,
  label,
  newestFirst,
  type Order,
  type Query,
} from "../../../../../core/query/query.ts";
import { foldLabel } from "../../../../../core/query/words.ts";
import { restored, type ThreadRecord } from "../record.ts";
import {
  everyPart,
  type IndexedBoard,
  leadsOneShard,
  partPath,
  shardOf,
  shardOptions,
  shardPath,
  termOf,
  type Volume,
} from "./layout.ts";

/** What a file of the index holds, by its path from the top of the site. */
export type Load = <A>(path: string) => Promise<A>;

export interface Hit {
  readonly board: IndexedBoard["board"];
  readonly record: ThreadRecord;
  readonly post: Post;
}

/** The hits of each part that is read. */
export type Finding = AsyncGenerator<Hit[], undefined>;

/** The parts of a volume that may have a match; nothing if any may. */
type Parts = ReadonlyArray<number> | undefined;

const inAll = (lists: ReadonlyArray<Parts>): Parts =>
  lists.reduce(
    (a, b) => (a && b ? a.filter((part) => b.includes(part)) : (a ?? b)),
    undefined,
  );

const inAny = (lists: ReadonlyArray<Parts>): Parts =>
  lists.includes(undefined) ? undefined : lists.flatMap((list) => list ?? []);

/** The index may lack these, as `terms.ts` says. */
const unlisted = /[\p{Extended_Pictographic}\u{10000}-\u{10ffff}]/u;

const partsWith = async (
  load: Load,
  volume: Volume,
  folded: string,
  prefix = false,
  field?: string,
): Promise<Parts> => {
  const term = termOf(folded, prefix ? undefined : field);
  if (unlisted.test(folded) || (prefix && !leadsOneShard(term))) return;
  const path = shardPath(volume.name, shardOf(term, volume.shards));
  const parts = MiniSearch.loadJS(await load<AsPlainObject>(path), shardOptions)
    .search(term, { prefix })
    .map(({ id }): number => id);
  return parts.includes(everyPart) ? undefined : parts;
};

const partsFor = async (
  load: Load,
  volume: Volume,
  condition: Condition,
): Promise<Parts> => {
  const having = (folded = "", prefix?: boolean, field?: string) =>
    partsWith(load, volume, folded, prefix, field);
  switch (condition.type) {
    case "all":
    case "any": {
      const each = condition.of.map((one) => partsFor(load, volume, one));
      return (condition.type === "all" ? inAll : inAny)(
        await Promise.all(each),
      );
    }
    case "words": {
      const { words, prefix } = condition;
      const each = words.map((word, at) =>
        having(word, prefix && at === words.length - 1),
      );
      return inAll(await Promise.all(each));
    }
    case "label":
      return having(
        condition.parts[0],
        condition.parts.length > 1,
        condition.field,
      );
    case "number": {
      const { from, to } = condition.range;
      const isOne =
        condition.field === "id" && from && from.value === to?.value;
      return isOne ? having(String(from.value)) : undefined;
    }
    case "not":
      return undefined;
  }
};

/** Works on a few items at a time, as each waits for the network. */
async function* inOrder<A, B>(items: A[], work: (item: A) => Promise<B>) {
  for (let at = 0; at < items.length; at += 4)
    yield* await Promise.all(items.slice(at, at + 4).map(work));
}

/** The posts that match, from the last thread to the first. */
export async function* findPosts(
  load: Load,
  boards: ReadonlyArray<IndexedBoard>,
  query: Query,
): Finding {
  const volumes = boards.flatMap(({ board, volumes = [] }) =>
    volumes.map((volume) => ({ board, volume })).reverse(),
  );
  const narrowed = inOrder(volumes, async ({ board, volume }) => {
    const parts = await partsFor(load, volume, query.condition);
    const paths = [...Array(volume.parts).keys()]
      .filter((part) => parts?.includes(part) ?? true)
      .map((part) => partPath(volume.name, part));
    return { board, paths: paths.reverse() };
  });
  for await (const { board, paths } of narrowed) {
    for await (const records of inOrder(paths, load<ThreadRecord[]>)) {
      yield records
        .map(restored)
        .flatMap((record) =>
          record.thread.posts
            .filter((post) => matchesPost(query, record.thread, post))
            .map((post) => ({ board, record, post })),
        )
        .reverse();
    }
  }
}

/** Reads on until there are `wanted` hits, or `mostParts` were read. */
export const takeHits = async (
  found: Finding,
  wanted: number,
  mostParts: number,
) => {
  const hits: Hit[] = [];
  for (let read = 0; hits.length < wanted && read < mostParts; read++) {
    const { done, value } = await found.next();
    if (done) return { hits, isAll: true };
    for (const hit of value) hits.push(hit);
  }
  return { hits, isAll: false };
};

/** All the hits in an order; nothing if that takes more than a reader can be asked to load. */
export const sorted = async (found: Finding, { field, descending }: Order) => {
  const { hits, isAll } = await takeHits(found, Number.POSITIVE_INFINITY, 300);
  if (!isAll) return undefined;
  const ranked = hits.map((hit) => {
    const [{ thread }, { post }] = [hit.record, hit];
    const replies = () => replyCount(thread.posts, thread.opId);
    const ranks = [...post.files, undefined].map((file) => {
      const value = numberOf(field, { thread, post, file, replies });
      return value === null ? Number.MAX_VALUE : descending ? -value : value;
    });
    return { hit, rank: Math.min(...ranks) };
  });
  ranked.sort((a, b) => a.rank - b.rank);
  return (async function* (): Finding {
    yield ranked.map(({ hit }) => hit);
  })();
};

/** The parser is pure, so it runs again until it knows of each name whether it is a tag. */
export const readTyped = async (
  load: Load,
  boards: ReadonlyArray<IndexedBoard>,
  text: string,
) => {
  const tags = new Map<string, boolean>();
  for (;;) {
    const asked = new Set<string>();
    const isTag = (name: string) => {
      if (!tags.has(name)) asked.add(name);
      return tags.get(name) ?? false;
    };
    const query = parseQuery(text, Date.now(), {
      isTag,
      named: () => undefined,
    });
    if (asked.size === 0) return query;
    for (const name of asked) {
      const condition = label("tag", foldLabel(name));
      const found = findPosts(load, boards, { condition, order: newestFirst });
      tags.set(name, (await takeHits(found, 1, 8)).hits.length > 0);
    }
  }
};
