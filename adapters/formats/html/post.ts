import { excerpt, printable } from "../../../core/base/printable.ts";
import { isSage, type Post } from "../../../core/model/post.ts";
import type { Thread } from "../../../core/model/thread.ts";
import { attachment, fileLinks } from "./attachment.ts";
import { type Highlighter, highlighted, renderBody } from "./body.ts";
import { history } from "./history.ts";
import {
  attribute,
  html,
  joined,
  link,
  outsideLink,
  type Part,
} from "./markup.ts";
import { noteList, withNotes } from "./notes.ts";
import { oldAnchors } from "./old-anchors.ts";
import { posterBadge } from "./poster-id.ts";
import type { Threading } from "./quotes.ts";
import type { Setting } from "./setting.ts";
import { tagGroups, tagList } from "./tags.ts";
import { moment, shownNumber } from "./words.ts";

export interface PostShape {
  /** Its files at full size, as a booru shows them. */
  readonly large?: boolean;
  /** With `large`: how many posts have each of its tags. */
  readonly tagCounts?: ReadonlyMap<string, number>;
  /** The page shows the subject as its own heading. */
  readonly titled?: boolean;
  readonly subjectLink?: string;
  readonly highlight?: Highlighter;
}

export const badge = (label: Part, tone?: "good" | "warn" | "bad"): Part =>
  html`<span class="badge${tone && ` ${tone}`}">${label}</span>`;

const poster = (
  setting: Setting,
  threading: Threading,
  thread: Thread,
  post: Post,
): Part => {
  const { trip, capcode, posterId, flag, email } = post;
  const sameTrip = trip && setting.links.having?.(thread, "trip", trip);
  return joined(
    [
      html`<bdi class="name">${printable(post.name || (trip ? "" : "Anonymous"))}</bdi>`,
      trip && link(sameTrip || undefined, printable(trip), "trip"),
      capcode && html`<bdi class="capcode">## ${printable(capcode)}</bdi>`,
      isSage(post)
        ? badge("sage")
        : email && html`<bdi class="quiet">${excerpt(email)}</bdi>`,
      posterId &&
        (threading.posters?.get(posterId) ??
          posterBadge(setting.links, thread, posterId)),
      flag && html`<bdi class="badge" title="Flag">${excerpt(flag.name)}</bdi>`,
    ],
    " ",
  );
};

const stateBadge = (setting: Setting, post: Post): Part => {
  if (post.state === "present") return false;
  const since = setting.isOwner && html`, noticed ${moment(post.stateSince)}`;
  return post.state === "deleted"
    ? badge(["Deleted", since], "bad")
    : badge("Pruned");
};

const facts = (setting: Setting, thread: Thread, post: Post): Part => {
  const { rating, score, sources, embed } = post;
  const row = (label: string, value: Part) =>
    value && html`<dt>${label}</dt><dd>${value}</dd>`;
  const rows = [
    row(
      "Rating",
      rating && link(setting.links.having?.(thread, "rating", rating), rating),
    ),
    row("Score", score !== null && String(score)),
    row(
      "Source",
      sources.length > 0 &&
        joined(
          sources.map((source) => outsideLink(source)),
          html`<br>`,
        ),
    ),
    row("Embed", embed && outsideLink(embed)),
  ];
  return rows.some(Boolean) && html`<dl class="facts">${rows}</dl>`;
};

/** What a booru tells of an upload besides: its favourites, its parent. */
const particulars = (post: Post): Part => {
  const rows = Object.entries(post.details).flatMap(([name, value]) => {
    const items = [value].flat();
    const plain = items.every((item) =>
      /string|number|boolean/.test(typeof item),
    );
    return plain && items.length > 0
      ? html`<dt>${excerpt(name, 40)}</dt><dd>${items.join(", ")}</dd>`
      : [];
  });
  return (
    rows.length > 0 &&
    html`<details><summary>More</summary><dl class="facts">${rows}</dl></details>`
  );
};

const unreadable = (setting: Setting, post: Post): Part =>
  post.problem !== null &&
  html`<p class="quiet">The site sent this post in a form that could not be read${setting.isOwner && ` (${excerpt(post.problem, 300)})`}.</p>
  ${setting.isOwner && html`<details><summary>As it was sent</summary><pre>${JSON.stringify(post.raw, null, 2)}</pre></details>`}`;

export const renderPost = (
  setting: Setting,
  threading: Threading,
  thread: Thread,
  post: Post,
  shape: PostShape = {},
): Part => {
  const { links } = setting;
  const { highlight } = shape;
  const files = post.files.map((file) =>
    attachment(setting, file, fileLinks(setting, file, post, thread), {
      ...shape,
      adorn: (picture) => withNotes(post, file, picture),
    }),
  );
  const body = renderBody(post.body, {
    quote: (quote) => threading.quote(quote, post),
    board: (board) => links.board({ site: thread.site, board }),
    highlight,
  });
  const tagAddress = (name: string) => links.having?.(thread, "tag", name);
  const kinds = [
    post.id === thread.opId && " opening",
    shape.large && " large",
    post.state === "deleted" && " deleted",
  ];
  const anchor = threading.anchor(post);
  const hasOwnNumber = anchor !== undefined && !anchor.includes("@");
  return html`<article class="post${kinds}"${attribute("id", anchor)}>${setting.hasOldAddresses && hasOwnNumber && oldAnchors(thread, post)}
    <header>${joined(
      [
        post.subject &&
          !shape.titled &&
          html`<h2 class="subject" dir="auto">${link(shape.subjectLink, highlighted(post.subject, highlight, "subject"))}</h2>`,
        poster(setting, threading, thread, post),
        moment(post.time),
        post.timeZoneAssumed && badge("Time zone assumed"),
        post.details.writtenOnArchive === true &&
          badge("Written on the archive", "warn"),
        post.cut && badge("Text cut short", "warn"),
        post.origin && badge(["From ", excerpt(post.origin.name, 60)]),
        stateBadge(setting, post),
        post.edited !== null && post.revisions.length === 0 && badge("Edited"),
        link(threading.permalink(post), `No. ${shownNumber(post)}`, "number"),
      ],
      " ",
    )}</header>
    ${files.length > 0 && html`<div class="files${files.length === 1 && " single"}">${files}</div>`}<div class="words">${[
      post.body.length > 0 && html`<div class="body" dir="auto">${body}</div>`,
      post.banMessage && html`<p class="ban">${post.banMessage}</p>`,
      unreadable(setting, post),
      shape.large ? noteList(post) : tagList(post.tags, tagAddress, highlight),
      facts(setting, thread, post),
      shape.large && particulars(post),
    ]}</div>${shape.large && tagGroups(post.tags, tagAddress, shape.tagCounts)}${history(post, setting.isOwner)}${threading.backlinks(post)}</article>
  `;
};
