import * as Effect from "effect/Effect";
import {
  Keeper,
  type Page,
  type Range,
  type Write,
} from "../archive/keeper.ts";
import { commit, type Key, type Reading, table } from "../archive/table.ts";
import { type Intensities, quadrants } from "./intensities.ts";

/** By a blob's hash; null if it is no picture that can be decoded. */
export const intensities = table<Intensities | null>("intensity");

/** The four means, then the width and the height. */
type Point = ReadonlyArray<number>;

/** By the cells of the four means, and a blob's hash. */
const points = table<Point>("similar");

const cellSize = 2;
const cellOf = (mean: number): number =>
  Math.floor(Math.min(Math.max(mean, 0), 255) / cellSize);
const cellPart = (cell: number): string => String(cell).padStart(3, "0");

const meansOf = ({ mean }: Intensities): number[] =>
  quadrants.map((name) => mean[name]);

const pointOf = (measured: Intensities): Point => [
  ...meansOf(measured),
  measured.width,
  measured.height,
];

const pointKey = (sha256: string, measured: Intensities): Key => [
  ...meansOf(measured).map((mean) => cellPart(cellOf(mean))),
  sha256,
];

/** The writes that store a blob's intensities and enter them in the index. */
export const intensityWrites = (
  sha256: string,
  measured: Intensities | null,
): Write[] => [
  intensities.put([sha256], measured),
  ...(measured
    ? [points.put(pointKey(sha256, measured), pointOf(measured))]
    : []),
];

export const forgetIntensities = Effect.fnUntraced(function* (sha256: string) {
  const held = yield* intensities.get([sha256]);
  if (held === undefined) return;
  yield* commit([
    intensities.del([sha256]),
    ...(held ? [points.del(pointKey(sha256, held))] : []),
  ]);
});

/** On Philomena's scale, where each quadrant may differ by three times the distance. */
export const defaultDistance = 0.5;
const levelsPerDistance = 3;
/** How much the proportions may differ. */
const aspectTolerance = 0.05;

export interface Nearness {
  readonly distance?: number;
  readonly limit?: number;
}

export interface Match {
  readonly sha256: string;
  readonly distance: number;
  readonly width: number;
  readonly height: number;
}

/** A wide search reads fewer and longer ranges. */
const maxRanges = 128;

const entriesPerPage = 1000;

/** The keys near some means: each cell of the first of them, and one stretch of the next. */
const rangesNear = (
  means: ReadonlyArray<number>,
  radius: number,
  prefixes: Key[] = [[]],
): Range[] => {
  const [mean = 0, ...rest] = means;
  const [first, last] = [cellOf(mean - radius), cellOf(mean + radius)];
  const cells = Array.from({ length: last - first + 1 }, (_, at) =>
    cellPart(first + at),
  );
  if (rest.length > 0 && prefixes.length * cells.length <= maxRanges) {
    return rangesNear(
      rest,
      radius,
      prefixes.flatMap((prefix) => cells.map((cell) => [...prefix, cell])),
    );
  }
  return prefixes.map((prefix) => ({
    gt: points.keyOf([...prefix, cellPart(first)]),
    lt: points.keyOf([...prefix, cellPart(last + 1)]),
    limit: entriesPerPage,
  }));
};

const nearest = (matches: Match[], limit: number): Match[] =>
  matches
    .sort((a, b) => a.distance - b.distance || (a.sha256 < b.sha256 ? -1 : 1))
    .slice(0, limit);

/**
 * The measured pictures that look like this one, the nearest first. A match is
 * a hint: flat pictures and pages of text collide.
 */
export const findSimilar = (
  picture: Intensities,
  { distance = defaultDistance, limit = 50 }: Nearness = {},
): Reading<Match[]> => {
  const means = meansOf(picture);
  const aspect = picture.width / picture.height;
  const matchOf = ([key, value]: readonly [string, string]): Match[] => {
    const other: Point = JSON.parse(value);
    const [width = 1, height = 1] = other.slice(means.length);
    const apart =
      means.reduce(
        (most, mean, at) => Math.max(most, Math.abs(mean - (other[at] ?? 0))),
        0,
      ) / levelsPerDistance;
    if (
      apart > distance ||
      Math.abs(Math.log(width / height / aspect)) > aspectTolerance
    )
      return [];
    return [
      {
        sha256: key.slice(key.lastIndexOf("/") + 1),
        distance: apart,
        width,
        height,
      },
    ];
  };
  const within = Effect.fnUntraced(function* (range: Range) {
    const keeper = yield* Keeper;
    let found: Match[] = [];
    for (let gt: string | undefined = range.gt; gt !== undefined; ) {
      const page: Page = yield* keeper.scan({ ...range, gt });
      found = nearest(found.concat(page.entries.flatMap(matchOf)), limit);
      gt = page.done ? undefined : page.entries.at(-1)?.[0];
    }
    return found;
  });
  return Effect.forEach(
    rangesNear(means, distance * levelsPerDistance),
    within,
    { concurrency: 8 },
  ).pipe(Effect.map((found) => nearest(found.flat(), limit)));
};

/** The other blobs that look like this one; none if it is not measured yet. */
export const similarTo = Effect.fnUntraced(function* (
  sha256: string,
  nearness: Nearness = {},
) {
  const picture = yield* intensities.get([sha256]);
  const { limit = 50 } = nearness;
  const found = picture
    ? yield* findSimilar(picture, { ...nearness, limit: limit + 1 })
    : [];
  return found.filter((match) => match.sha256 !== sha256).slice(0, limit);
});
