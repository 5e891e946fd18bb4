import { excerpt } from "../../../core/base/printable.ts";
import { identity, type Post } from "../../../core/model/post.ts";
import type { PostLink } from "../../../core/model/rich-text.ts";
import { leafText, postLinks } from "../../../core/model/text.ts";
import type {
  Backlink,
  FullThread,
  PostRef,
} from "../../../core/model/thread.ts";
import { attribute, html, joined, type Part } from "./markup.ts";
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
  /** How many of the thread's posts have a poster's ID, if the page knows. */
  readonly postsBy?: (posterId: string) => number | undefined;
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

/** Links to the posts of other threads that quote each post, by its identity. */
const farBacklinks = (links: Links, quotedBy: ReadonlyArray<Backlink>) => {
  const byPost = new Map<string, Part[]>();
  for (const { from, to } of quotedBy) {
    const board =
      from.thread.board === to.thread.board ? undefined : from.thread.board;
    const label = leafText({ type: "postLink", id: from.id, board });
    const link = farLink(links, from, excerpt(label));
    if (link)
      byPost.set(identity(to), [...(byPost.get(identity(to)) ?? []), link]);
  }
  return byPost;
};

/** Finds a quote's target within the thread, as `locatePost` does on a board. */
export const nearTargets = (thread: FullThread) => {
  const numbered = new Map<string, Post[]>();
  for (const post of thread.posts)
    numbered.set(post.id, [...(numbered.get(post.id) ?? []), post]);
  return (link: Pick<PostLink, "id" | "board">, at: number) => {
    if ((link.board ?? thread.board) !== thread.board) return undefined;
    const all = numbered.get(link.id);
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
  const anchor = (post: Post) =>
    near({ id: post.id }, Number.POSITIVE_INFINITY) === post
      ? anchorOf(post.id)
      : `${anchorOf(post.id)}@${post.time}`;
  const replies = new Map<Post, Set<Post>>();
  const fromAfar = farBacklinks(links, quotedBy);
  const posters = new Map<string | null, number>();
  for (const post of thread.posts) {
    posters.set(post.posterId, (posters.get(post.posterId) ?? 0) + 1);
    for (const link of postLinks(post.body)) {
      const target = near(link, post.time);
      if (target && target !== post)
        replies.set(target, (replies.get(target) ?? new Set()).add(post));
    }
  }
  // The title is the preview of a browser that runs no script.
  const gists = new Map<Post, string>();
  const pointer = (target: Post, label: Part) => {
    const title = gists.get(target) ?? gist(target, 140);
    gists.set(target, title);
    return html`<a class="quote${target.state === "deleted" && " dead"}" href="#${anchor(target)}"${attribute("title", title || undefined)}>${label}</a>`;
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
    postsBy: (posterId) => posters.get(posterId),
    backlinks: (post) => {
      const all = [
        ...Array.from(replies.get(post) ?? [], (reply) =>
          pointer(reply, `>>${shownNumber(reply)}`),
        ),
        ...(fromAfar.get(identity(post)) ?? []),
      ];
      return (
        all.length > 0 &&
        html`<footer class="backlinks">Replies ${joined(all, " ")}</footer>`
      );
    },
  };
};
