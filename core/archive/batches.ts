import type { Write } from "./keeper.ts";

export const changePrefix = "change/";
export const changeKey = (sequence: number): string =>
  changePrefix + String(sequence).padStart(16, "0");

export interface Resolved {
  /** The final value of each key; null deletes it. */
  readonly values: ReadonlyMap<string, string | null>;
  /** For each batch, whether it applied. */
  readonly applied: ReadonlyArray<boolean>;
  readonly sequence: number;
}

/** Turns batches into plain values, each batch seeing those before it. */
export const resolveBatches = (
  batches: ReadonlyArray<ReadonlyArray<Write>>,
  stored: (key: string) => string | null,
  lastSequence: number,
): Resolved => {
  const values = new Map<string, string | null>();
  let sequence = lastSequence;
  /** Every batch of a board adds to its totals, which are written out once. */
  const totals = new Map<string, Record<string, number>>();
  const current = (key: string): string | null => {
    if (totals.has(key)) return JSON.stringify(totals.get(key));
    const value = values.get(key);
    return value === undefined ? stored(key) : value;
  };

  const apply = (write: Write): void => {
    if (write.type === "put" || write.type === "del") {
      totals.delete(write.key);
      values.set(write.key, write.type === "put" ? write.value : null);
    }
    if (write.type === "add") {
      const sums: Record<string, number> =
        totals.get(write.key) ?? JSON.parse(current(write.key) ?? "{}");
      for (const name in write.amounts)
        sums[name] = (sums[name] ?? 0) + (write.amounts[name] ?? 0);
      totals.set(write.key, sums);
    }
    if (write.type === "touch") {
      const previous = current(write.key);
      if (previous !== null) values.set(changeKey(Number(previous)), null);
      sequence += 1;
      values.set(write.key, String(sequence));
      values.set(changeKey(sequence), write.value);
    }
  };

  const applied = batches.map((batch) => {
    const holds = batch.every(
      (write) => write.type !== "expect" || current(write.key) === write.value,
    );
    if (holds) batch.forEach(apply);
    return holds;
  });
  for (const key of totals.keys()) values.set(key, current(key));
  return { values, applied, sequence };
};
