import type { FormatFlag } from "../../../core/index.ts";

/** The flags of every booru's records. */
export const taggingFlags: ReadonlyArray<FormatFlag> = [
  {
    name: "tags",
    value: "list",
    summary: "booru formats: tags for every picture, with commas between",
  },
  {
    name: "rating",
    value: "rating",
    summary: "booru formats: the rating of what has none",
  },
];
