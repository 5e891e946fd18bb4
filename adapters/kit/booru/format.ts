import type { Exporter, Format, FormatFlag } from "../../../core/index.ts";

/** The flags of every booru's records. */
const taggingFlags: ReadonlyArray<FormatFlag> = [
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

/** A booru's read API, under its engine's name. */
export const booruFormat = (
  engine: string,
  load: () => Promise<{ exporter: Exporter }>,
): Format => ({
  name: engine.toLowerCase(),
  summary: `${engine}'s JSON records with the media, as a static tree`,
  container: "folder",
  flags: taggingFlags,
  load: async () => (await load()).exporter,
});
