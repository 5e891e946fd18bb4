import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type { Write } from "../archive/keeper.ts";
import { commit, type Key, type Reading, table } from "../archive/table.ts";
import { type Intensities, quadrants } from "./intensities.ts";

/** By a blob's hash; null if it is no picture that can be decoded. */
export const intensities = table<Intensities | null>("intensity");

/** The four means, then the width and the height. */
type Point = ReadonlyArray<number>;

/** By the cells of the first three means, and a blob's hash. */
const points = table<Point>("similar");

const cellSize = 2;
const indexed = 3;
const cellOf = (mean: number): number =>
  Math.floor(Math.min(Math.max(mean, 0), 255) / cellSize);

const pointOf = ({ mean, width, height }: Intensities): Point => [
  ...quadrants.map((name) => mean[name]),
  width,
  height,
];

const pointKey = (sha256: string, measured: Intensities): Key => [
  ...pointOf(measured)
    .slice(0, indexed)
    .map((mean) => String(cellOf(mean))),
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

const prefixesNear = (point: Point, radius: number): Key[] => {
  let prefixes: Key[] = [[]];
  for (const mean of point.slice(0, indexed)) {
    const first = cellOf(mean - radius);
    const cells = Array.from(
      { length: cellOf(mean + radius) - first + 1 },
      (_, at) => String(first + at),
    );
    if (prefixes.length * cells.length > maxRanges) break;
    prefixes = prefixes.flatMap((prefix) =>
      cells.map((cell) => [...prefix, cell]),
    );
  }
  return prefixes;
};

const nearest = (matches: Match[], limit: number): Match[] =>
  matches
    .sort((a, b) => a.distance - b.distance || a.sha256.localeCompare(b.sha256))
    .slice(0, limit);

/**
 * The measured pictures that look like this one, the nearest first. A match is
 * a hint: flat pictures and pages of text collide.
 */
export const findSimilar = (
  picture: Intensities,
  { distance = defaultDistance, limit = 50 }: Nearness = {},
): Reading<Match[]> => {
  const point = pointOf(picture);
  const matchOf = ([key, other]: readonly [Key, Point]): Match[] => {
    const [width = 1, height = 1] = other.slice(quadrants.length);
    const apart =
      Math.max(
        ...quadrants.map((_, at) =>
          Math.abs((point[at] ?? 0) - (other[at] ?? 0)),
        ),
      ) / levelsPerDistance;
    const stretch = Math.abs(
      Math.log(width / height / (picture.width / picture.height)),
    );
    return apart <= distance && stretch <= aspectTolerance
      ? [{ sha256: key.at(-1) ?? "", distance: apart, width, height }]
      : [];
  };
  const within = (prefix: Key) =>
    Stream.runFold(
      Stream.chunks(points.entries(prefix)),
      [] as Match[],
      (found, page) => nearest(found.concat([...page].flatMap(matchOf)), limit),
    );
  return Effect.forEach(
    prefixesNear(point, distance * levelsPerDistance),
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
