import type { Exporter, Format, FormatFlag } from "../../../core/index.ts";

/** The flags of every bundle and read API of an imageboard. */
const placementFlags: ReadonlyArray<FormatFlag> = [
  {
    name: "board",
    value: "uri",
    summary: "imageboard formats: the board's name on the target",
  },
  {
    name: "offset",
    value: "[board=]number",
    summary: "imageboard formats: add this to every post number",
  },
  {
    name: "link-board",
    value: "old[=new][+offset]",
    summary:
      "imageboard formats: another board that the target has too, so that quotes of it stay links (repeatable)",
  },
];

/** What a bundle takes beside those. */
export const bundleFlags: ReadonlyArray<FormatFlag> = [
  {
    name: "site-url",
    value: "address",
    summary: "bundles: the new site's address, if it is not the old one's",
  },
];

/** An imageboard's read API or import bundle. */
export const imageboardFormat = (
  name: string,
  summary: string,
  load: () => Promise<{ exporter: Exporter }>,
  flags: ReadonlyArray<FormatFlag> = [],
): Format => ({
  name,
  summary,
  container: "folder",
  flags: [...placementFlags, ...flags],
  load: async () => (await load()).exporter,
});
