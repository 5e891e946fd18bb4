import type { PostSnapshot, Settings } from "../../../core/index.ts";
import { type Order, orders, type Reading, type ShownDate } from "./dates.ts";
import type { Description } from "./description.ts";
import { type Sample, type Zone, zoneNamed, zonesFitting } from "./zones.ts";

// Pages print local time and name no zone. But a stored file's name begins with
// the Unix time of its post, which gives away both the zone and the fields' order.

export interface Dated {
  readonly date?: ShownDate;
  /** The Unix milliseconds that the post's files, or its thread, are named by. */
  readonly stamps: ReadonlyArray<number>;
}

/** What a board's pages have shown of its clock. */
export interface Evidence {
  /** Those that fit the most dates. */
  readonly orders: ReadonlyArray<Order>;
  /** Oldest first. */
  readonly samples: ReadonlyArray<Sample>;
}

export const noEvidence: Evidence = { orders, samples: [] };

const minute = 60_000;
const hour = 60 * minute;
/** Between the naming of a file and the dating of its post. */
const delay = 2 * minute;
const zoneStep = 15 * minute;
const sampleEvery = 14 * 24 * hour;
const maxSamples = 600;

export const stampOf = (name: string): number[] => {
  const seconds = /^(\d{10})\d{0,6}(?![\da-f])/.exec(name)?.[1];
  return seconds ? [Number(seconds) * 1000] : [];
};

const provenOffset = ({ date, stamps }: Dated, { wall }: Reading) => {
  const half = (date?.precision ?? 0) / 2;
  for (const stamp of stamps) {
    const apart = wall + half - stamp;
    const offset = Math.round(apart / zoneStep) * zoneStep || 0;
    if (
      Math.abs(apart - offset) <= half + delay &&
      Math.abs(offset) <= 14 * hour
    )
      return offset;
  }
  return undefined;
};

/** Those that pass, or all if none does. */
const preferring = <A>(all: ReadonlyArray<A>, passes: (one: A) => unknown) => {
  const some = all.length > 1 ? all.filter(passes) : all;
  return some.length > 0 ? some : all;
};

/** The readings of a date that its own post leaves possible. */
const possible = (post: Dated) =>
  preferring(
    preferring(
      post.date?.readings ?? [],
      (reading) => provenOffset(post, reading) !== undefined,
    ),
    ({ fitsWeekday }) => fitsWeekday,
  );

export const learn = (
  held: Evidence,
  posts: ReadonlyArray<Dated>,
): Evidence => {
  const votes = { ymd: 0, dmy: 0, mdy: 0 };
  const slot = ([wall, offset]: Sample) =>
    `${Math.floor(wall / sampleEvery)} ${offset}`;
  const samples = new Map(held.samples.map((one) => [slot(one), one]));
  for (const post of posts) {
    for (const reading of possible(post)) {
      if (reading.order) votes[reading.order] += 1;
      const offset = provenOffset(post, reading);
      if (offset === undefined) continue;
      const sample = [reading.wall, offset] as const;
      if (!samples.has(slot(sample))) samples.set(slot(sample), sample);
    }
  }
  const most = Math.max(...Object.values(votes));
  const best = orders.filter((order) => votes[order] === most);
  return {
    orders: preferring(best, (order) => held.orders.includes(order)),
    samples: [...samples.values()].sort(([a], [b]) => a - b).slice(-maxSamples),
  };
};

/** Gives the offsets that a time can have had, the likeliest first. */
const inferredZone = (samples: Evidence["samples"]): Zone => {
  let fittingAll: Zone[] | undefined;
  const between = new Map<number, Zone[]>();
  return (wall) => {
    if (samples.length === 0) return [];
    fittingAll ??= zonesFitting(samples);
    if (fittingAll.length > 0) return fittingAll.flatMap((zone) => zone(wall));
    // The site has changed its zone, so only the nearest samples count.
    const last = samples.findLastIndex(([time]) => time <= wall);
    const around = samples.slice(Math.max(last, 0), last + 2);
    const zones = between.get(last) ?? zonesFitting(around);
    between.set(last, zones);
    if (zones.length > 0) return zones.flatMap((zone) => zone(wall));
    return around
      .sort(([a], [b]) => Math.abs(a - wall) - Math.abs(b - wall))
      .map(([, offset]) => offset);
  };
};

const orderIn = (format: string | undefined): Order | undefined => {
  const letters = format?.toLowerCase().replace(/day/g, "").match(/[ymd]/g);
  const order = [...new Set(letters)].join("");
  return orders.find((one) => one[0] === order[0]);
};

const examples = { ymd: "YY/MM/DD", dmy: "DD/MM/YY", mdy: "MM/DD/YY" };

export type ClockSettings = Pick<Settings, "timeZone" | "dateFormat">;
type Timing = Pick<PostSnapshot, "time" | "timePrecision" | "timeZoneAssumed">;

export interface Clock {
  readonly timeOf: (post: Dated) => Timing | undefined;
  /** Sentences on what `timeOf` had to assume with no evidence at all. */
  readonly assumed: ReadonlySet<string>;
}

export const makeClock = (
  evidence: Evidence,
  { dateOrder = "ymd", printsUtc }: Description,
  { timeZone, dateFormat }: ClockSettings,
): Clock => {
  const assumed = new Set<string>();
  const setOrder = orderIn(dateFormat);
  const setZone = timeZone === undefined ? undefined : zoneNamed(timeZone);
  const inferred = inferredZone(evidence.samples);

  const readingOf = (post: Dated): Reading | undefined => {
    const set = post.date?.readings.find(({ order }) => order === setOrder);
    if (set) return set;
    const left = preferring(
      possible(post),
      ({ order }) => order && evidence.orders.includes(order),
    );
    const [chosen] = preferring(left, ({ order }) => order === dateOrder);
    if (chosen?.order && left.some(({ wall }) => wall !== chosen.wall)) {
      assumed.add(
        `Nothing shows the order of the dates' fields, so ${examples[chosen.order]} is assumed. If that is wrong, set the site's "dateFormat" in sites.json.`,
      );
    }
    return chosen;
  };

  const offsetsOf = (post: Dated, date: ShownDate, reading: Reading) => {
    if (date.offset !== undefined) return [date.offset];
    if (printsUtc && (date.claimsUtc || !setZone)) return [0];
    const proven = provenOffset(post, reading);
    if (setZone)
      return preferring(setZone(reading.wall), (offset) => offset === proven);
    return proven === undefined ? inferred(reading.wall) : [proven];
  };

  return {
    assumed,
    timeOf: (post) => {
      const { date } = post;
      const reading = readingOf(post);
      if (date === undefined || reading === undefined) return undefined;
      const [offset, ...others] = offsetsOf(post, date, reading);
      if (offset === undefined) {
        assumed.add(
          `The pages name no time zone and no file's name shows it, so UTC is assumed. If that is wrong, set the site's "timeZone" in sites.json.`,
        );
      }
      const isSure =
        offset !== undefined && others.every((one) => one === offset);
      return {
        time: reading.wall - (offset ?? 0),
        timePrecision: date.precision,
        ...(!isSure && { timeZoneAssumed: true }),
      };
    },
  };
};
