import { isRecord } from "effect/Predicate";
import { isTime } from "../../model/post.ts";
import { type Capture, isAbsent, publicUrl } from "./capture-list.ts";

export interface Listed extends Capture {
  /** Its time as the archive writes it, which may be no real date. */
  readonly stamp: string;
  readonly type: string;
  readonly digest: string;
}

const timeOf = (stamp: string): number => {
  const part = (at: number) => Number(stamp.slice(at, at + 2));
  const [month, day] = [Math.max(1, part(4)), Math.max(1, part(6))];
  const year = Number(stamp.slice(0, 4));
  return Date.UTC(year, month - 1, day, part(8), part(10), part(12));
};

/** pywb has JSON after the time, where the Wayback Machine has columns. */
const columnsOf = (rest: string): unknown[] => {
  if (!rest.startsWith("{")) return rest.split(" ");
  try {
    const row: unknown = JSON.parse(rest);
    return isRecord(row) ? [row.url, row.mime, row.status, row.digest] : [];
  } catch {
    return [];
  }
};

const rowPattern = /^\S+ (\d{4,17}) (.*)$/;

const rowOf = (line: string) => {
  const [, stamp = "", rest = ""] = rowPattern.exec(line) ?? [];
  const [address = "", type = "", status = "-", digest = ""] = columnsOf(
    rest,
  ).map((value) => (value === undefined ? undefined : String(value)));
  const [url, time] = [publicUrl(address), timeOf(stamp)];
  if (!url || !isTime(time)) return [];
  const capture: Listed = { url: url.href, time, stamp, type, digest };
  return [{ status, capture }];
};

/** One reply of a CDX server; nothing if it is none. */
export const parseCdx = (text: string) => {
  const lines = text.trimEnd().split(/\r?\n/);
  const [first = ""] = lines;
  if (first !== "" && !rowPattern.test(first)) return undefined;
  const rows = lines.flatMap(rowOf);
  const those = (has: (status: string) => boolean) =>
    rows.flatMap(({ status, capture }) => (has(status) ? capture : []));
  return {
    // A repeat of an earlier capture has no status.
    captures: those((status) => status === "200" || status === "-"),
    absences: those(isAbsent),
    resumeKey: lines.at(-2) === "" ? lines.at(-1) : undefined,
  };
};
