import { createHash } from "node:crypto";
import type { CatalogEntry } from "../../../core/index.ts";
import { type FieldNames, listOf, recordOf, type WireRecord } from "./wire.ts";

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
 * Reads a catalog's entries, without those that have no number. Nothing if the
 * reply is no list or no entry has one: that is no catalog, and not an empty board.
 */
export const catalogReader =
  (read: (entry: WireRecord, place: number, length: number) => Listed) =>
  (json: unknown, fields: FieldNames): CatalogEntry[] | undefined => {
    const list = listOf(json);
    const entries = list?.flatMap((raw, place) => {
      const { id, ...rest } = read(recordOf(raw, fields), place, list.length);
      if (id === undefined) return [];
      return { id, fingerprint: fingerprintOf(recordOf(raw)), ...rest };
    });
    return entries?.length === 0 && list?.length !== 0 ? undefined : entries;
  };
