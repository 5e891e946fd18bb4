import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { excerpt, failure, type ThreadRef } from "../../../core/index.ts";
import { postNumbers } from "../../../core/writing.ts";
import { unreported } from "../imageboard/numbered.ts";
import { commentId } from "./boards.ts";
import {
  type Gallery,
  idsPerPost,
  type Picture,
  picturesOf,
} from "./pictures.ts";

/** One page of a list. `ids` are those of pictures, in a list of comments too. */
export interface Search {
  readonly ids?: ReadonlyArray<number>;
  readonly above: number;
  readonly below: number;
  readonly rising: boolean;
  readonly tests: ReadonlyArray<(picture: Picture) => boolean>;
  readonly skip: number;
  readonly limit: number;
}

export const unbounded = { above: -1, below: Number.MAX_SAFE_INTEGER };

/** What is not understood is refused: to ignore it would give a wrong answer. */
export const unsupported = (term: string) =>
  failure(
    "usage",
    `This copy of a booru does not answer "${excerpt(term, 60)}". It finds pictures by tag, rating and id, in the order of their ids, and comments by their picture.`,
  );

export const wholeNumber = (
  text: string | null,
  usual: number,
  most: number,
) => (/^[1-9]\d*$/.test(text ?? "") ? Math.min(Number(text), most) : usual);

const threadsKept = 100;

/** Finds pictures and comments by their ids, for one request. */
export const makeLookup = (gallery: Gallery) => {
  const { view, numbering } = gallery;
  const spread = idsPerPost(view);
  const known = new Map<string, ReadonlyArray<Picture>>();

  const within = Effect.fnUntraced(function* (ref: ThreadRef) {
    const key = `${ref.time} ${ref.id}`;
    const held = known.get(key);
    if (held) return held;
    const thread = yield* view.thread(ref.id, ref.time);
    const made = thread ? yield* picturesOf(gallery, thread, unreported) : [];
    if (known.size >= threadsKept) known.clear();
    known.set(key, made);
    return made;
  });

  const around = (number: number) =>
    numbering.holders(number).pipe(
      Effect.flatMap((refs) => Effect.forEach(refs, within)),
      Effect.map((all) => all.flat()),
    );

  const ofPost = (number: number) =>
    Effect.map(around(number), (all) =>
      all.filter(({ id }) => Math.floor(id / spread) === number),
    );

  const picture = (id: number) =>
    Effect.map(ofPost(Math.floor(id / spread)), (all) =>
      all.find((one) => one.id === id),
    );

  const comment = Effect.fnUntraced(function* (id: number) {
    const ref = yield* view.locate({ id: commentId(id) });
    const pictures = yield* ref ? within(ref.thread) : around(id);
    return pictures.flatMap((one) => one.comments).find((c) => c.id === id);
  });

  const walk = ({ above, below, rising }: Search) => {
    const start = rising
      ? Math.floor(above / spread)
      : Math.floor(below / spread) + 1;
    return postNumbers(view, start, rising).pipe(
      Stream.takeWhile((number) =>
        rising ? number * spread < below : (number + 1) * spread > above,
      ),
      Stream.rechunk(1),
      Stream.mapConcatEffect((number) =>
        Effect.map(ofPost(number), (all) => (rising ? all : all.reverse())),
      ),
    );
  };

  const named = ({ ids = [], rising }: Search) =>
    Stream.fromIterable(
      [...new Set(ids)].sort((a, b) => (rising ? a - b : b - a)),
    ).pipe(
      Stream.mapEffect(picture),
      Stream.filter((one) => one !== undefined),
    );

  const inRange = ({ above, below }: Search, { id }: { id: number }) =>
    id > above && id < below;

  /** The page, and one more record if another page follows. */
  const pictures = (search: Search) =>
    (search.ids ? named(search) : walk(search)).pipe(
      Stream.filter(
        (one) => inRange(search, one) && search.tests.every((is) => is(one)),
      ),
      Stream.drop(search.skip),
      Stream.take(search.limit + 1),
      Stream.runCollect,
      Effect.map((found) => [...found]),
    );

  const comments = (search: Search) =>
    Effect.map(Stream.runCollect(named(search)), (found) =>
      [...found]
        .flatMap((one) => one.comments)
        .filter((one) => inRange(search, one))
        .sort((a, b) => (search.rising ? a.id - b.id : b.id - a.id))
        .slice(search.skip, search.skip + search.limit + 1),
    );

  return { picture, comment, pictures, comments };
};
