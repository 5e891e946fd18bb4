import type { FormatFlag } from "../../../core/index.ts";

/** The flags of every bundle and read API of an imageboard. */
export const placementFlags: ReadonlyArray<FormatFlag> = [
  {
    name: "board",
    value: "uri",
    summary: "imageboard formats: the board's name on the target",
  },
  {
    name: "offset",
    value: "number",
    summary: "imageboard formats: add this to every post number",
  },
  {
    name: "link-board",
    value: "old[=new][+offset]",
    summary:
      "imageboard formats: another board that the target has too, so that quotes of it stay links (repeatable)",
  },
];
