import { excerpt } from "../../../core/base/printable.ts";
import type { Post } from "../../../core/model/post.ts";
import { postRef, type Thread } from "../../../core/model/thread.ts";
import type { Highlighter } from "./body.ts";
import { framed } from "./frame.ts";
import { html, link, type Part } from "./markup.ts";
import { renderPost } from "./post.ts";
import { type FarQuotes, farQuote, postAddress } from "./quotes.ts";
import type { Setting } from "./setting.ts";
import { threadBadges } from "./thread-page.ts";
import { boardLabel } from "./words.ts";

/** A post away from its thread. */
export interface Found {
  readonly thread: Thread;
  readonly post: Post;
}

/** Posts of any threads, each under a line that says where it is from. */
export const foundPosts = (
  setting: Setting,
  found: ReadonlyArray<Found>,
  far: FarQuotes,
  highlight?: Highlighter,
): Part => {
  const { links } = setting;
  const shown = found.map(({ thread, post }) => {
    const address = postAddress(links, postRef(thread, post));
    const article = renderPost(
      setting,
      {
        anchor: () => undefined,
        permalink: () => address,
        quote: (quote) => farQuote(links, far, quote),
        backlinks: () => false,
      },
      thread,
      post,
      { highlight },
    );
    return html`<div class="found"><p class="quiet"><bdi>${excerpt(thread.site)}</bdi> ${link(links.board(thread), boardLabel(thread))} › ${link(address, `Thread ${excerpt(thread.id)}`)} ${threadBadges(thread)}</p>${article}</div>`;
  });
  return html`<div class="posts">${shown}</div>`;
};

/** One post alone: what a preview is taken from. */
export const postPage = (
  setting: Setting,
  found: Found,
  far: FarQuotes,
): string => {
  const number = `No. ${excerpt(found.post.id)}`;
  return framed(setting, {
    title: `${number} – ${boardLabel(found.thread)}`,
    board: found.thread,
    content: html`<header class="lead"><h1>${number}</h1></header>${foundPosts(setting, [found], far)}`,
  });
};
