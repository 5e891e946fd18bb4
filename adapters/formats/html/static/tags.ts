import { hash } from "node:crypto";
import type { Entry } from "../../../../core/adapter/exporter.ts";
import { excerpt } from "../../../../core/base/printable.ts";
import type { Board } from "../../../../core/model/board.ts";
import type { FullThread } from "../../../../core/model/thread.ts";
import { html } from "../markup.ts";
import { pager } from "../pager.ts";
import type { Setting } from "../setting.ts";
import type { ShownTag } from "../tags.ts";
import { tagsPage } from "../tags-page.ts";
import { tabPages } from "./links.ts";

const tagsPerPage = 200;

/**
 * A booru's tag list: the most used on its first page, then all by name. A
 * tag's own hash says whether a page begins with it, so a new tag changes one.
 */
export const tagPages = (setting: Setting, board: Board) => {
  const counted = new Map<string, Required<ShownTag>>();
  const add = (thread: FullThread): void => {
    for (const { name, category } of thread.posts.flatMap(({ tags }) => tags)) {
      const uses = (counted.get(name)?.uses ?? 0) + 1;
      counted.set(name, { name, category, uses });
    }
  };

  function* finish(): Generator<Entry> {
    const all = [...counted.values()].sort((a, b) =>
      a.name < b.name ? -1 : 1,
    );
    const pages: Array<{ path: string; tags: ShownTag[] }> = [];
    for (const tag of all.length > tagsPerPage ? all : []) {
      const digest = hash("sha256", tag.name, "hex").slice(0, 12);
      const open = pages.at(-1);
      if (open && Number.parseInt(digest, 16) % tagsPerPage > 0)
        open.tags.push(tag);
      else pages.push({ path: `tags-${digest}.html`, tags: [tag] });
    }
    for (const [at, { path, tags }] of pages.entries()) {
      const [previous, next] = [pages[at - 1]?.path, pages[at + 1]?.path];
      const total = { count: tags.length };
      const content = { board, tags, total, pages: pager({ previous, next }) };
      yield { path, text: tagsPage(setting, content) };
    }
    const ways = pages.map(
      ({ path, tags }) =>
        html`<li><a href="${path}">From <bdi>${excerpt(tags[0]?.name ?? "", 40)}</bdi></a></li>`,
    );
    yield {
      path: tabPages.tags,
      text: tagsPage(setting, {
        board,
        tags: all.sort((a, b) => b.uses - a.uses).slice(0, tagsPerPage),
        total: { count: all.length },
        pages:
          ways.length > 0 &&
          html`<h2>All tags by name</h2><ol class="contents panel">${ways}</ol>`,
      }),
    };
  }

  return { add, finish };
};
