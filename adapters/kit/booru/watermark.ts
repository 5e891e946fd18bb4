import { digest } from "../../../core/index.ts";
import { idOf, idsOf, updatedAt } from "./wire.ts";

/** How far the changes of a list have been seen, by the site's own clock. */
export interface Watermark {
  readonly newest: number;
  readonly lastId: number;
}

export const noWatermark: Watermark = { newest: 0, lastId: -1 };

/** A record can reach a site's search minutes after a later one. */
const overlap = 5 * 60_000;

/** One time in the future must not hide every change until then. */
const clockSkew = 86_400_000;

/** The time from which changes are to be asked for. */
export const sinceOf = ({ newest }: Watermark): number =>
  Math.max(0, newest - overlap);

export const raised = (
  mark: Watermark,
  records: ReadonlyArray<unknown>,
  now: number,
): Watermark => ({
  newest: Math.max(
    mark.newest,
    ...records.map(updatedAt).filter((time) => time < now + clockSkew),
  ),
  lastId: Math.max(mark.lastId, ...idsOf(records)),
});

export const isRaised = (before: Watermark, after: Watermark): boolean =>
  after.newest > before.newest || after.lastId > before.lastId;

/** A watermark with a digest of the latest changes, which shows in one request that there are no more. */
export interface Head extends Watermark {
  readonly digest: string;
}

export const headOf = (
  before: Watermark,
  records: ReadonlyArray<unknown>,
  now: number,
  facts?: unknown,
): Head => ({
  ...raised(before, records, now),
  digest: digest([facts, records.map((raw) => [idOf(raw), updatedAt(raw)])]),
});
