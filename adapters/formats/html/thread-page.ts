import { count } from "../../../core/base/units.ts";
import type { Board } from "../../../core/model/board.ts";
import { fileCount } from "../../../core/model/post.ts";
import type { FullThread, Thread } from "../../../core/model/thread.ts";
import { framed } from "./frame.ts";
import { html, joined, link, type Part } from "./markup.ts";
import { badge, renderPost } from "./post.ts";
import { type FarQuotes, threadLinks } from "./quotes.ts";
import type { Setting } from "./setting.ts";
import { boardLabel, day, threadTitle } from "./words.ts";

export interface ThreadContent {
  readonly kind: Board["kind"];
  readonly thread: FullThread;
  readonly far?: FarQuotes;
  /** The other threads that have had its number. */
  readonly namesakes?: ReadonlyArray<Thread>;
}

export const threadBadges = (thread: Thread): Part =>
  joined(
    [
      thread.state === "deleted" && badge("Deleted", "bad"),
      thread.state === "gone" && badge("Gone from the site", "warn"),
      thread.state === "archived" && badge("Archived"),
      thread.sticky && badge("Pinned", "good"),
      thread.locked && badge("Locked"),
      thread.cyclic && badge("Cyclic"),
      thread.bumpLocked && badge("Bump-locked"),
    ],
    " ",
  );

export const replyWord = (kind: Board["kind"], replies: number): string =>
  kind === "booru"
    ? count(replies, "comment")
    : count(replies, "reply", "replies");

const namesakeNote = (setting: Setting, others: ReadonlyArray<Thread>): Part =>
  others.length > 0 &&
  html`<p class="notice">The site gave this number to more than one thread. See also ${joined(
    others.map((other) =>
      link(setting.links.thread(other), `the one of ${day(other.time)}`),
    ),
    ", ",
  )}.</p>`;

export const threadPage = (
  setting: Setting,
  { kind, thread, far = new Map(), namesakes = [] }: ThreadContent,
): string => {
  const threading = threadLinks(setting.links, thread, far);
  const opening = thread.posts.find((post) => post.id === thread.opId);
  const title =
    kind === "booru" && !opening?.subject
      ? threadTitle(thread.id, undefined)
      : threadTitle(thread.id, opening);
  const files = fileCount(thread.posts);
  const long = thread.posts.length > 10;
  const posts = thread.posts.map((post) =>
    renderPost(setting, threading, thread, post, {
      large: kind === "booru" && post === opening,
      titled: post === opening && post.subject === title,
    }),
  );
  const catalog = setting.links.board(thread);
  return framed(setting, {
    title: `${title} – ${boardLabel(thread)}`,
    board: thread,
    content: html`<header class="lead"><h1 dir="auto">${title}</h1>
      <p class="quiet">${joined(
        [
          replyWord(kind, thread.posts.length - (opening ? 1 : 0)),
          kind !== "booru" && files > 0 && count(files, "file"),
          long && html`<a href="#end">To the end</a>`,
        ],
        " · ",
      )} ${threadBadges(thread)}</p></header>
      ${thread.note && html`<p class="notice">The site says: <bdi>${thread.note}</bdi></p>`}${namesakeNote(setting, namesakes)}<div class="posts">${posts}</div>
      <nav class="pager" id="end" aria-label="Thread">${catalog && html`<a class="button" href="${catalog}">← ${boardLabel(thread)}</a>`}<span></span>${long && html`<a class="button" href="#top">↑ Top</a>`}</nav>`,
  });
};
