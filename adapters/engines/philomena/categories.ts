import { chunksOf } from "effect/Array";
import * as Effect from "effect/Effect";
import { toMillis } from "../../../core/index.ts";
import { idOf } from "../../kit/booru/wire.ts";
import {
  listOf,
  numberOf,
  recordOf,
  textOf,
} from "../../kit/imageboard/wire.ts";
import { type Api, anyOf, pageSize } from "./api.ts";
import type { Categories } from "./wire.ts";

/** What the site said of a tag, and when. A tag that it did not list has no name. */
type Learnt = readonly [
  name: string | null,
  category: string | null,
  time: number,
];

const tagsKept = 100_000;

/**
 * Finds the categories of images' tags, which images do not give. Each tag is
 * asked for once, and again if it is older than `recheck` when `renew` is set.
 */
export const makeCategories = (api: Api, now: number) => {
  const { client } = api;
  const known = new Map<string, Learnt | undefined>();
  const period = toMillis(client.settings.recheck);

  const recall = Effect.fnUntraced(function* (id: string) {
    const text = yield* client.recall(`tag ${id}`);
    known.set(id, text === undefined ? undefined : JSON.parse(text));
  });

  const learn = Effect.fnUntraced(function* (ids: ReadonlyArray<string>) {
    const { records } = yield* api.search("tags", { q: anyOf("id", ids) }).pipe(
      // A fork may not search tags by id, or not in time. Their namespaces still tell the most.
      Effect.catchIf(
        ({ reason, timedOut }) =>
          reason === "refused" || reason === "malformed" || timedOut === true,
        () => Effect.succeed({ records: [] }),
      ),
    );
    const tags = new Map(
      records.map((raw) => [String(idOf(raw)), recordOf(raw)]),
    );
    const remember = (id: string) => {
      const tag = tags.get(id);
      const learnt: Learnt = [
        textOf(tag?.name) ?? null,
        textOf(tag?.category) ?? null,
        now,
      ];
      known.set(id, learnt);
      return client.remember(`tag ${id}`, JSON.stringify(learnt));
    };
    yield* Effect.forEach(ids, remember, {
      concurrency: pageSize,
      discard: true,
    });
  });

  return Effect.fnUntraced(function* (
    images: ReadonlyArray<unknown>,
    renew: "stale" | "all" | "none",
  ) {
    if (known.size > tagsKept) known.clear();
    const listed = images.flatMap((raw) => listOf(recordOf(raw).tag_ids) ?? []);
    const ids = [...new Set(listed.flatMap((id) => numberOf(id) ?? []))];
    yield* Effect.forEach(
      ids.filter((id) => !known.has(id)),
      recall,
      { concurrency: pageSize, discard: true },
    );
    const limit = { none: 0, stale: now - period, all: now }[renew];
    const wanted = ids.filter((id) => (known.get(id)?.[2] ?? -1) < limit);
    yield* Effect.forEach(chunksOf(wanted, pageSize), learn, { discard: true });
    const categories: Categories = new Map(
      ids.flatMap((id) => {
        const [name, category = null] = known.get(id) ?? [];
        return name ? [[name, category]] : [];
      }),
    );
    return categories;
  });
};
