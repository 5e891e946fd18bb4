import { excerpt } from "../../../core/base/printable.ts";
import { type Board, boardRef } from "../../../core/model/board.ts";
import { boardHeading } from "./board-heading.ts";
import { emptiness, framed } from "./frame.ts";
import { html, type Part } from "./markup.ts";
import { type Total, totalWords } from "./pager.ts";
import type { Setting } from "./setting.ts";
import { type ShownTag, tagList } from "./tags.ts";
import { boardTitle } from "./words.ts";

export interface TagsContent {
  readonly board: Board;
  /** Those of this page. */
  readonly tags: ReadonlyArray<ShownTag>;
  readonly total: Total;
  /** Between the heading and the tags. */
  readonly controls?: Part;
  readonly pages?: Part;
}

/** A page of a board's tags, each with the number of its posts. */
export const tagsPage = (
  setting: Setting,
  { board, tags, total, controls, pages }: TagsContent,
): string => {
  const ref = boardRef(board);
  const list = tagList(tags, (name) =>
    setting.links.having?.(ref, "tag", name),
  );
  return framed(setting, {
    title: `Tags – ${boardTitle(board)} – ${excerpt(board.site)}`,
    board: ref,
    wide: true,
    content: [
      boardHeading(setting, board, "tags"),
      controls,
      list
        ? html`<p class="quiet">${totalWords(total, "tag")}</p><div class="tag-index panel">${list}</div>`
        : emptiness("No tags here"),
      pages,
    ],
  });
};
