import { chunksOf } from "effect/Array";
import * as Effect from "effect/Effect";
import {
  type BumpError,
  type CollectionReader,
  failure,
  fromPlainText,
  type ListedCollection,
} from "../../../core/index.ts";
import { listEndsEarly, notAList } from "../../kit/booru/requests.ts";
import { idOf, idsOf, timeText } from "../../kit/booru/wire.ts";
import { recordOf, textOf } from "../../kit/imageboard/wire.ts";
import { type Api, anyOf, pageSize, totalOf, underFilter } from "./api.ts";
import { everythingFilter } from "./filter.ts";

/** Neither list can be paged by id, so one that shifts meanwhile comes out short. */
const everyPage = Effect.fnUntraced(function* (
  ask: (page: number) => ReturnType<Api["search"]>,
) {
  const found = new Map<number | undefined, unknown>();
  for (let page = 1; ; page++) {
    const listing = yield* ask(page);
    const had = found.size;
    for (const raw of listing.records) found.set(idOf(raw), raw);
    const total = totalOf(listing);
    if (found.size === had || page * pageSize >= listing.total) {
      const short = found.size + listing.destroyed < (total ?? 0);
      return { records: [...found.values()], short };
    }
  }
});

/** Whether a gallery is shown from its lowest position, given its images from the highest. */
type Reversal = (
  id: string,
  threads: ReadonlyArray<string>,
) => Effect.Effect<boolean, BumpError>;

/** A gallery's record, with the way to its images. `api` should hide none. */
export const listedGallery = (
  api: Api,
  raw: unknown,
  isReversed: Reversal = () => Effect.succeed(false),
): ListedCollection => {
  const id = String(idOf(raw));
  const read = Effect.gen(function* () {
    const term = `gallery_id:${id}`;
    const { records, short } = yield* everyPage((page) =>
      api.images({ q: term, sf: term, sd: "desc", page }),
    );
    const threads = idsOf(records).map(String);
    const reversed = threads.length > 1 && (yield* isReversed(id, threads));
    const { title, description } = recordOf(raw);
    return {
      id,
      kind: "gallery" as const,
      title: textOf(title) ?? "",
      description: fromPlainText(textOf(description) ?? ""),
      threads: reversed ? threads.toReversed() : threads,
      state: "live" as const,
      raw,
      short,
    };
  });
  return { id, read };
};

export const galleriesNamed = (query: string): string[] =>
  query.match(/(?<=(?<![-!\w])gallery_id:)\d+/g) ?? [];

/**
 * Only a gallery's page tells which way its owner has turned it, by the numbers
 * that it gives its script. If it does not say, the last answer stands.
 */
const reversalByPage = ({ client }: Api): Reversal => {
  let refused = false;
  const pageOf = (id: string) =>
    client.get(`galleries/${id}`, { page: true }).pipe(
      Effect.map((reply) => (reply.kind === "ok" ? reply.value.text : "")),
      Effect.catchIf(
        ({ reason }) =>
          ["wall", "refused", "malformed", "unreachable"].includes(reason),
        () => {
          refused = true;
          return Effect.succeed("");
        },
      ),
    );
  return Effect.fnUntraced(function* (id, threads) {
    const page = refused ? "" : yield* pageOf(id);
    const shown = /data-gallery-images="\[([\d,]*)\]"/.exec(page)?.[1] ?? "";
    const [first = -1, second = -1] = shown
      .split(",", pageSize)
      .map((one) => threads.indexOf(one))
      .filter((at) => at >= 0);
    const note = `gallery ${id} reversed`;
    if (second < 0) return (yield* client.recall(note)) === "true";
    yield* client.remember(note, String(first > second));
    return first > second;
  });
};

/** Above this, a gallery is somebody's favourites, and a popular image is in hundreds of those. */
const mostImagesUnasked = 250;

export const galleryReader = (api: Api, query: string): CollectionReader => {
  const { client } = api;
  const isReversed = reversalByPage(api);
  const list = Effect.fnUntraced(function* (q: string) {
    const once = everyPage((page) => api.search("galleries", { q, page })).pipe(
      Effect.catchIf(
        ({ reason }) => reason === "malformed",
        // That is also what a route that is not there gives.
        (error) =>
          Effect.flatMap(api.get("search/galleries", { q }), (reply) =>
            reply ? error : failure("not-found", "no galleries"),
          ),
      ),
    );
    const first = yield* once;
    const { records, short } = first.short ? yield* once : first;
    if (short) return yield* listEndsEarly(client, "galleries");
    if (idsOf(records).length < records.length)
      return yield* notAList(client, "galleries");
    if (records.length === 0) return [];
    const open = yield* everythingFilter(api);
    const unfiltered = open === undefined ? api : underFilter(api, open);
    return records.map((raw) => listedGallery(unfiltered, raw, isReversed));
  });
  return {
    named: galleriesNamed(query),
    numbered: (ids) => list(anyOf("id", ids)),
    having: (threads) =>
      Effect.forEach(chunksOf(threads, pageSize), (some) =>
        list(
          `(${anyOf("image_ids", some)}), image_count.lte:${mostImagesUnasked}`,
        ),
      ).pipe(Effect.map((lists) => lists.flat())),
    all: (since) =>
      list(since === undefined ? "*" : `updated_at.gte:${timeText(since)}`),
  };
};
