import * as Effect from "effect/Effect";
import { uses } from "./tables.ts";

/** Whether any post has the blob, as a file or as its thumbnail. */
export const isUsed = (sha256: string) =>
  Effect.map(uses.list([sha256], { limit: 1 }), (found) => found.length > 0);
