import type { Timing } from "./post.ts";

const hour = 3_600_000;
const day = 24 * hour;
/** Every zone is a whole number of quarter hours from UTC, between -12 and +14 hours. */
const zoneStep = hour / 4;
const zoneSpan = 26 * hour;

const isExact = (timing: Timing): boolean => !timing.timePrecision;

/** Positive if `a` is the better time: a known zone counts before a finer unit. */
export const compareTimings = (a: Timing, b: Timing): number =>
  Number(b.timeZoneAssumed ?? false) - Number(a.timeZoneAssumed ?? false) ||
  (b.timePrecision ?? 0) - (a.timePrecision ?? 0);

export const earliest = ({ time, timeZoneAssumed }: Timing): number =>
  timeZoneAssumed ? time - zoneSpan : time;

/** What to add to `a` for it to agree with `b`, if a wrong zone explains them. */
export const zoneError = (a: Timing, b: Timing): number | undefined => {
  // TinyIB and Kokonotsuba date a page a moment before they date its record.
  const slack = isExact(a) === isExact(b) ? 0 : 1000;
  const least = b.time - a.time - (a.timePrecision ?? 1) + 1 - slack;
  const most = b.time - a.time + (b.timePrecision ?? 1) - 1 + slack;
  const error =
    least > 0
      ? Math.ceil(least / zoneStep) * zoneStep
      : Math.min(0, Math.floor(most / zoneStep) * zoneStep);
  return error >= least && error <= most && Math.abs(error) <= zoneSpan
    ? error
    : undefined;
};

/** The times that a page's `03/04/05` gives in each order of its fields. */
const inEachOrder = (timing: Timing): Timing[] =>
  // The page's own date may be the day before or after that of UTC.
  [-day, 0, day].flatMap((shift) => {
    const date = new Date(timing.time + shift);
    const a = date.getUTCFullYear() % 100;
    const [b, c] = [date.getUTCMonth() + 1, date.getUTCDate()];
    const orders = [
      [a, c, b],
      [b, a, c],
      [b, c, a],
      [c, a, b],
      [c, b, a],
    ] as const;
    return orders
      .filter(([, month, days]) => month <= 12 && days <= 31)
      .map(([year, month, days]) => ({
        ...timing,
        time:
          Date.UTC(2000 + year, month - 1, days) + (timing.time % day) - shift,
      }));
  });

/** Whether two times can be readings of one, if a page's zone or field order was mistaken. */
export const mayCoincide = (a: Timing, b: Timing): boolean => {
  if (a.time === b.time) return true;
  const [page, other] = isExact(a) ? [b, a] : [a, b];
  const fits = (one: Timing) => zoneError(one, other) !== undefined;
  return !isExact(page) && (fits(page) || inEachOrder(page).some(fits));
};

/** All that can be said of a time that release 0.1 may have read from a page. */
export const doubtful = (time: number): Timing => ({
  time,
  timePrecision: 1000,
  timeZoneAssumed: true,
});
