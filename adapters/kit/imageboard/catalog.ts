import { createHash } from "node:crypto";
import type { CatalogEntry } from "../../../core/index.ts";
import { type FieldNames, recordOf, type WireRecord } from "./wire.ts";

type Listed = Omit<CatalogEntry, "id" | "fingerprint"> & {
  readonly id: string | undefined;
};

/** All of an entry counts, but for its page, which other threads' bumps change. */
const fingerprintOf = ({ page: _, ...entry }: WireRecord): string =>
  createHash("sha256")
    .update(JSON.stringify(entry))
    .digest("base64url")
    .slice(0, 16);

/**
 * A catalog's entries, without those that have no number. Nothing if the reply
 * is no list or no entry has one: that is no catalog, and not an empty board.
 */
export const catalogEntries = (
  list: ReadonlyArray<unknown> | undefined,
  fields: FieldNames,
  read: (entry: WireRecord, place: number) => Listed,
): CatalogEntry[] | undefined => {
  const entries = list?.flatMap((raw, place) => {
    const { id, ...rest } = read(recordOf(raw, fields), place);
    if (id === undefined) return [];
    return { id, fingerprint: fingerprintOf(recordOf(raw)), ...rest };
  });
  return entries?.length === 0 && list?.length !== 0 ? undefined : entries;
};
