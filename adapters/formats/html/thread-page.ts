import { count } from "../../../core/base/units.ts";
import type { Board } from "../../../core/model/board.ts";
import { fileCount } from "../../../core/model/post.ts";
import type {
  Backlink,
  FullThread,
  Thread,
} from "../../../core/model/thread.ts";
import { framed } from "./frame.ts";
import { flattened, html, joined, link, type Part } from "./markup.ts";
import { badge, renderPost } from "./post.ts";
import { type FarQuotes, threadLinks } from "./quotes.ts";
import type { Setting } from "./setting.ts";
import { type Steps, stepBars } from "./steps.ts";
import { boardLabel, day, threadTitle } from "./words.ts";

export interface ThreadContent {
  readonly kind: Board["kind"];
  readonly thread: FullThread;
  readonly far?: FarQuotes;
  /** The posts of other threads that quote its own. */
  readonly quotedBy?: ReadonlyArray<Backlink>;
  /** On a booru: how many posts have each of its tags, and the lists that it is in. */
  readonly tagCounts?: ReadonlyMap<string, number>;
  readonly steps?: ReadonlyArray<Steps>;
  /** Its address on the site that it is from. */
  readonly original?: string;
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

/** The script adds its own buttons in front. */
const tools = (
  download: string | undefined,
  original: string | undefined,
): Part =>
  html`<div class="tools">${[
    download &&
      html`<a class="button" href="${download}" rel="nofollow" title="The thread and its files, as a ZIP file" download>Download</a>`,
    original &&
      html`<a class="button" href="${original}" rel="nofollow noreferrer">Original ↗</a>`,
  ]}</div>`;

export const threadPage = (
  setting: Setting,
  {
    kind,
    thread,
    far = new Map(),
    namesakes = [],
    quotedBy,
    tagCounts,
    steps = [],
    original,
  }: ThreadContent,
): string => {
  const threading = threadLinks(setting.links, thread, far, quotedBy);
  const opening = thread.posts.find((post) => post.id === thread.opId);
  const title =
    kind === "booru" && !opening?.subject
      ? threadTitle(thread.id, undefined)
      : threadTitle(thread.id, opening);
  const files = fileCount(thread.posts);
  const posters = threading.posters?.size ?? 0;
  const long = thread.posts.length > 10;
  const posts = thread.posts.map((post) =>
    flattened(
      renderPost(setting, threading, thread, post, {
        large: kind === "booru" && post === opening,
        tagCounts,
        titled: post === opening && post.subject === title,
      }),
    ),
  );
  const catalog = setting.links.board(thread);
  return framed(setting, {
    title: `${title} – ${boardLabel(thread)}`,
    board: thread,
    wide: kind === "booru",
    content: html`<header class="lead"><h1 dir="auto">${title}</h1>
      <p class="quiet">${joined(
        [
          replyWord(kind, thread.posts.length - (opening ? 1 : 0)),
          kind !== "booru" && files > 0 && count(files, "file"),
          posters > 0 && count(posters, "poster"),
          long && html`<a href="#end">To the end</a>`,
        ],
        " · ",
      )} ${threadBadges(thread)}</p>${tools(setting.links.download?.(thread), original)}</header>
      ${thread.note && html`<p class="notice">The site says: <bdi>${thread.note}</bdi></p>`}${namesakeNote(setting, namesakes)}${stepBars(steps)}<div class="posts">${posts}</div>
      <nav class="pager" id="end" aria-label="Thread">${catalog && html`<a class="button" href="${catalog}">← ${boardLabel(thread)}</a>`}<span></span>${long && html`<a class="button" href="#top">↑ Top</a>`}</nav>`,
  });
};
