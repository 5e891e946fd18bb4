import { excerpt } from "../../../core/base/printable.ts";
import type { Post } from "../../../core/model/post.ts";
import type { PostLink } from "../../../core/model/rich-text.ts";
import { leafText, postLinks } from "../../../core/model/text.ts";
import type {
  Backlink,
  FullThread,
  PostRef,
} from "../../../core/model/thread.ts";
import { attribute, flattened, html, joined, type Part } from "./markup.ts";
import { countedPosters } from "./poster-id.ts";
import type { Links } from "./setting.ts";
import { gist, shownNumber } from "./words.ts";

/** Where the quotes that leave a page lead, by the quote itself. */
export type FarQuotes = ReadonlyMap<PostLink, PostRef>;

/** How a page links the posts that it shows. */
export interface Threading {
  readonly anchor: (post: Post) => string | undefined;
  readonly permalink: (post: Post) => string | undefined;
  readonly quote: (link: PostLink, from: Post) => Part;
  readonly backlinks: (post: Post) => Part;
  /** Each poster's ID with its count, on a page that has the whole thread. */
  readonly posters?: ReadonlyMap<string, Part>;
}

/** The fragment at which a thread's page shows the post of this number. */
const anchorOf = (id: string): string =>
  `p${encodeURIComponent(id.toWellFormed())}`;

export const postAddress = (links: Links, ref: PostRef): string | undefined => {
  const thread = links.thread(ref.thread);
  return thread && `${thread}#${anchorOf(ref.id)}`;
};

const farLink = (links: Links, target: PostRef, label: string): Part => {
  const href = postAddress(links, target);
  return (
    href &&
    html`<a class="quote far" href="${href}"${attribute("data-preview", links.preview?.(target))}>${label}</a>`
  );
};

/** A quote of a post on another page, or of one that is not to be had. */
export const farQuote = (
  links: Links,
  far: FarQuotes,
  link: PostLink,
): Part => {
  const target = far.get(link);
  return (
    (target && farLink(links, target, leafText(link))) ||
    html`<span class="quote dead" title="This post is not in this copy">${leafText(link)}</span>`
  );
};

const farBacklink = (links: Links, { from, to }: Backlink): Part => {
  const board =
    from.thread.board === to.thread.board ? undefined : from.thread.board;
  const label = leafText({ type: "postLink", id: from.id, board });
  return farLink(links, from, excerpt(label));
};

/** Finds a quote's target within the thread, as `locatePost` does on a board. */
export const nearTargets = (thread: FullThread) => {
  const numbered = new Map<string, Post[]>();
  for (const post of thread.posts)
    numbered.set(post.id, [...(numbered.get(post.id) ?? []), post]);
  return (link: Pick<PostLink, "id" | "board">, at: number) => {
    if ((link.board ?? thread.board) !== thread.board) return undefined;
    const all = numbered.get(link.id);
    if (all?.length === 1) return all[0];
    return all?.findLast((post) => post.time <= at) ?? all?.[0];
  };
};

/** The links of a page that shows a whole thread. */
export const threadLinks = (
  links: Links,
  thread: FullThread,
  far: FarQuotes,
  quotedBy: ReadonlyArray<Backlink> = [],
): Threading => {
  const near = nearTargets(thread);
  const anchors = new Map<Post, string>();
  for (const post of thread.posts) {
    const isLast = near(post, Number.POSITIVE_INFINITY) === post;
    anchors.set(post, anchorOf(post.id) + (isLast ? "" : `@${post.time}`));
  }
  const anchor = (post: Post) => anchors.get(post);
  const replies = new Map<Post, Set<Post>>();
  for (const post of thread.posts) {
    for (const link of postLinks(post.body)) {
      const target = near(link, post.time);
      if (target && target !== post)
        replies.set(target, (replies.get(target) ?? new Set()).add(post));
    }
  }
  const fromAfar = new Map<Post | undefined, Part[]>();
  for (const backlink of quotedBy) {
    const post = near(backlink.to, backlink.to.time);
    const link = farBacklink(links, backlink);
    if (link) fromAfar.set(post, [...(fromAfar.get(post) ?? []), link]);
  }
  // The title is the preview of a browser that runs no script.
  const aims = new Map<Post, Part>();
  const pointer = (target: Post, label: Part) => {
    const aim =
      aims.get(target) ??
      flattened(
        html`class="quote${target.state === "deleted" && " dead"}" href="#${anchor(target)}"${attribute("title", gist(target, 140) || undefined)}`,
      );
    aims.set(target, aim);
    return html`<a ${aim}>${label}</a>`;
  };
  return {
    anchor,
    permalink: (post) => `#${anchor(post)}`,
    quote: (link, from) => {
      const target = near(link, from.time);
      if (target === undefined) return farQuote(links, far, link);
      const opening = target.id === thread.opId && html`<small> OP</small>`;
      return pointer(target, [leafText(link), opening]);
    },
    posters: countedPosters(links, thread),
    backlinks: (post) => {
      const all = [
        ...[...(replies.get(post) ?? [])].map((reply) =>
          pointer(reply, `>>${shownNumber(reply)}`),
        ),
        ...(fromAfar.get(post) ?? []),
      ];
      return (
        all.length > 0 &&
        html`<footer class="backlinks">Replies ${joined(all, " ")}</footer>`
      );
    },
  };
};
