import type { PostLink } from "../../../../../core/model/rich-text.ts";
import { type PostRef, postRef } from "../../../../../core/model/thread.ts";
import { highlights } from "../../../../../core/query/highlight.ts";
import type { Query } from "../../../../../core/query/query.ts";
import { card, cardGrid, summaryOf } from "../../catalog-page.ts";
import { foundPosts } from "../../found.ts";
import type { Part } from "../../markup.ts";
import { nearTargets } from "../../quotes.ts";
import type { Setting } from "../../setting.ts";
import { recordLinks, siteLinks } from "../links.ts";
import { quotesIn } from "../record.ts";
import type { Hit } from "./find.ts";
import type { IndexedBoard } from "./layout.ts";

/** The links and quotes of the search page, when it shows these hits. */
export const surroundingsOf = (
  boards: ReadonlyArray<IndexedBoard>,
  hits: ReadonlyArray<Hit>,
) => {
  const records = new Set(hits.map(({ record }) => record));
  const far = new Map<PostLink, PostRef>();
  for (const { thread, far: leaving = [] } of records) {
    const [near, quotes] = [nearTargets(thread), quotesIn(thread)];
    for (const quote of quotes) {
      const target = near(quote, Number.POSITIVE_INFINITY);
      if (target) far.set(quote, postRef(thread, target));
    }
    for (const [place, to] of leaving) {
      const quote = quotes[place];
      if (quote) far.set(quote, to);
    }
  }
  const placed = new Map(boards.map((one) => [one.board.id, one]));
  const links = siteLinks(placed, "", recordLinks(records, ""));
  const setting: Setting = { head: false, isOwner: false, links };
  return { setting, far };
};

/** A booru's uploads as a grid, and all else as posts. */
export const results = (
  boards: ReadonlyArray<IndexedBoard>,
  query: Query,
  hits: ReadonlyArray<Hit>,
): Part => {
  const { setting, far } = surroundingsOf(boards, hits);
  const isUpload = ({ board, record, post }: Hit) =>
    board.kind === "booru" && post.id === record.thread.opId;
  const cards = hits
    .filter(isUpload)
    .map(({ record }) => card(setting, "booru", summaryOf(record.thread)));
  const found = hits
    .filter((hit) => !isUpload(hit))
    .map(({ record, post }) => ({ thread: record.thread, post }));
  return [
    cards.length > 0 && cardGrid("booru", cards),
    found.length > 0 &&
      foundPosts(setting, found, far, (text, field) =>
        highlights(query, text, field),
      ),
  ];
};
