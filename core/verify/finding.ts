import type { Reading } from "../archive/table.ts";

export interface Finding {
  /** `file`: bytes are lost or wrong. `index`: a derived record is. `record`: a thread or board is lost. */
  readonly kind: "file" | "index" | "record";
  readonly where: string;
  readonly what: string;
  /** Left out if nothing in the archive can mend it. */
  readonly repair?: Reading<unknown>;
}
