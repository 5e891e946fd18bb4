import { isZip } from "../backup/kinds.ts";
import type { Input } from "../input.ts";

/** By its first frame, or by the dictionary before that. */
export const isZstd = ({ head }: Input): boolean =>
  /^(?:28b52ffd|5d2a4d18)/.test(head.toString("hex", 0, 4));

/** Whether it is to be read as a WARC, or as a WACZ. */
export const isCrawl = (input: Input): boolean =>
  input.head.toString("latin1", 0, 5) === "WARC/" ||
  isZstd(input) ||
  isZip(input);
