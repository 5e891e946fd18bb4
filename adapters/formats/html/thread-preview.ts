import { count } from "../../../core/base/units.ts";
import { fileCount, type Post } from "../../../core/model/post.ts";
import type { RichNode, RichText } from "../../../core/model/rich-text.ts";
import { leafText, postLinks } from "../../../core/model/text.ts";
import {
  type FullThread,
  postRef,
  type Thread,
} from "../../../core/model/thread.ts";
import { summaryOf } from "./catalog-page.ts";
import { attribute, html, joined, link, type Part } from "./markup.ts";
import { renderPost } from "./post.ts";
import {
  type FarQuotes,
  farQuote,
  nearTargets,
  postAddress,
  type Threading,
} from "./quotes.ts";
import type { Setting } from "./setting.ts";
import { threadBadges } from "./thread-page.ts";

/** A thread as a board's index shows it. */
export interface Preview {
  readonly thread: Thread;
  /** The opening post, if the reader may see it, and the last replies. */
  readonly posts: ReadonlyArray<Post>;
  /** Of the whole thread. */
  readonly replies: number;
  readonly files: number;
  /** Where the quotes of `posts` lead, within the thread too. */
  readonly quotes: FarQuotes;
}

/** A pinned thread is read for its opening post, and must not push the others away. */
export const repliesShown = (thread: Thread): number =>
  thread.sticky && thread.state === "live" ? 1 : 5;

/** The preview of a thread that is at hand whole. */
export const previewOf = (whole: FullThread, far: FarQuotes): Preview => {
  const { thread, opening, replies, files } = summaryOf(whole);
  const last = whole.posts
    .filter(({ id }) => id !== thread.opId)
    .slice(-repliesShown(thread));
  const posts = opening ? [opening, ...last] : last;
  const near = nearTargets(whole);
  const quotes = posts.flatMap(({ body, time }) =>
    postLinks(body).flatMap((quote) => {
      const target = near(quote, time);
      const ref = target ? postRef(thread, target) : far.get(quote);
      return ref ? [[quote, ref] as const] : [];
    }),
  );
  return { thread, posts, replies, files, quotes: new Map(quotes) };
};

const mostLines = 15;
const mostLetters = 1500;

/** The start of a long text, in its styles; nothing if it is short enough. */
export const shortened = (body: RichText): RichText | undefined => {
  let [lines, letters, isCut] = [mostLines, mostLetters, false];
  const take = (node: RichNode): RichNode[] => {
    if (isCut) return [];
    if ("children" in node) {
      const children = node.children.flatMap(take);
      return isCut && children.length === 0 ? [] : [{ ...node, children }];
    }
    const text = leafText(node);
    const kept = text.slice(0, letters).split("\n", lines);
    const start = kept.join("\n");
    isCut = start.length < text.length;
    lines -= kept.length - 1;
    letters -= start.length;
    if (!isCut) return [node];
    // Half of a link would mislead, and half of a pair of surrogates is no letter.
    return "text" in node
      ? [{ ...node, text: `${start.replace(/[\ud800-\udbff]$/, "")}…` }]
      : [];
  };
  const start = body.flatMap(take);
  return isCut ? start : undefined;
};

const omission = ({ thread, posts, ...all }: Preview): Part => {
  const shown = posts.filter(({ id }) => id !== thread.opId).length;
  const [replies, files] = [all.replies - shown, all.files - fileCount(posts)];
  return (
    replies > 0 &&
    `${count(replies, "reply", "replies")}${files > 0 ? ` and ${count(files, "file")}` : ""} omitted.`
  );
};

export const threadPreview = (setting: Setting, preview: Preview): Part => {
  const { links } = setting;
  const { thread, posts, quotes } = preview;
  const href = links.thread(thread);
  const shown = posts.map((post, at) => {
    const address = postAddress(links, postRef(thread, post));
    const start = shortened(post.body);
    const notes = [
      start &&
        html`<p class="omitted">This post is longer. ${link(address, "Read all of it")}</p>`,
      at === 0 &&
        html`<p class="omitted">${joined([omission(preview), link(href, "Open the thread"), threadBadges(thread)], " ")}</p>`,
    ];
    const threading: Threading = {
      anchor: () => undefined,
      permalink: () => address,
      quote: (quote) => {
        const target = quotes.get(quote);
        if (
          target?.thread.id !== thread.id ||
          target.thread.board !== thread.board
        )
          return farQuote(links, quotes, quote);
        return html`<a class="quote"${attribute("href", postAddress(links, target))}${attribute("data-preview", links.preview?.(target))}>${leafText(quote)}${target.id === thread.opId && html`<small> OP</small>`}</a>`;
      },
      backlinks: () => notes,
    };
    // The differences of an edit would show what was cut.
    const brief = { ...post, body: start ?? post.body, revisions: [] };
    return renderPost(setting, threading, thread, brief, {
      subjectLink: at === 0 ? href : undefined,
    });
  });
  return html`<div class="posts thread">${shown}</div>`;
};
