import type { Reading } from "../archive/table.ts";

export interface Finding {
  /**
   * `file`: bytes are lost or wrong. `index`: a derived record is. `record`: a
   * thread or board is lost. `database`: a file of LevelDB is damaged.
   * `double`: two readings of one thread are held apart.
   */
  readonly kind: "file" | "index" | "record" | "database" | "double";
  readonly where: string;
  readonly what: string;
  /** Left out if nothing in the archive can mend it. */
  readonly repair?: Reading<unknown>;
}

export interface Problem extends Omit<Finding, "repair"> {
  readonly repaired: boolean;
}

/** A lost disk can damage millions of files: all are counted, so many are listed. */
export const problemsListed = 1000;
