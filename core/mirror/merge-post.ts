import type { Traits } from "../base/pair-off.ts";
import { uniteNotes } from "../model/note.ts";
import {
  type Content,
  contentOf,
  type Post,
  type PostSnapshot,
  timingOf,
} from "../model/post.ts";
import type { RichText } from "../model/rich-text.ts";
import { leafText } from "../model/text.ts";
import { unreadFiles } from "../model/unread-files.ts";
import { mergeFiles, newFile } from "./merge-files.ts";

/**
 * A body as its poster wrote it. Engines render a quote as a link, as dead, as
 * greentext or as plain text by whether its target exists at that moment.
 */
const written = (body: RichText): string =>
  body
    .map((node) => {
      if (node.type === "code") return `\0code\0${node.text}\0`;
      if (!("children" in node)) return leafText(node);
      const inner = written(node.children);
      const byLine = node.type === "greentext" || node.type === "pinktext";
      return byLine ? inner : `\0${node.type}\0${inner}\0`;
    })
    .join("");

const signature = (content: Content): string =>
  JSON.stringify([
    content.name,
    content.trip,
    content.capcode,
    content.email,
    content.subject,
    written(content.body),
    content.embed,
    content.rating,
    content.tags.map((tag) => tag.name).sort(),
    [...content.sources].sort(),
  ]);

/** Not every reply shows these, so only one value giving way to another counts. */
const occasional = (content: Content) => [
  content.markup?.replace(/\r\n?/g, "\n").trim(),
  content.flag?.code ?? content.flag?.name,
  content.banMessage,
  content.posterId,
];

export const isEdit = (held: Content, served: Content): boolean => {
  const before = occasional(held);
  return (
    signature(held) !== signature(served) ||
    occasional(served).some(
      (value, at) => value && before[at] && value !== before[at],
    )
  );
};

/** For `pairOff`: two versions are alike unless one is an edit of the other. */
export const versionTraits = (content: Content): Traits => ({
  keys: [signature(content)],
  values: occasional(content),
});

// A spread that adds keys is slow in Node 20, and this runs for every post.
export const newPost = (served: PostSnapshot, now: number): Post =>
  Object.assign({}, served, {
    files: served.files.map(newFile),
    state: "present" as const,
    stateSince: now,
    seen: now,
    revisions: [],
  });

export const inState = <A extends { state: string; stateSince: number }>(
  record: A,
  state: A["state"],
  now: number,
): A =>
  record.state === state ? record : { ...record, state, stateSince: now };

const withContent = (held: Post, served: PostSnapshot, now: number): Post => {
  const filled = {
    flag: served.flag ?? held.flag,
    banMessage: served.banMessage ?? held.banMessage,
    posterId: served.posterId ?? held.posterId,
    edited: served.edited ?? held.edited,
  };
  if (served.cut && held.problem === null) return held;
  if (held.cut) {
    const { origin } = served;
    return { ...held, ...contentOf(served), ...filled, origin, cut: undefined };
  }
  if (held.problem !== null || isEdit(held, served)) {
    const revisions = [
      ...held.revisions,
      { seen: held.seen, ...contentOf(held) },
    ];
    return {
      ...held,
      ...contentOf(served),
      ...filled,
      ...timingOf(served),
      problem: null,
      ...(served.cut && { cut: true }),
      seen: now,
      revisions,
    };
  }
  const categories = new Map(
    served.tags.map((tag) => [tag.name, tag.category]),
  );
  const tags = held.tags.map((tag) => ({
    ...tag,
    category: categories.get(tag.name) ?? tag.category,
  }));
  return { ...held, ...filled, markup: held.markup ?? served.markup, tags };
};

/** The held post after it was served again: the same object if nothing is new. */
export const mergePost = (
  held: Post,
  served: PostSnapshot,
  now: number,
  /** A page that links files was not read. */
  pageUnread = false,
): Post => {
  if (served.problem !== null) return inState(held, "present", now);
  const partial =
    held.files.length > served.files.length &&
    (pageUnread || unreadFiles(served) > 0);
  const merged = {
    ...inState(withContent(held, served, now), "present", now),
    score: served.score ?? held.score,
    details: {
      ...held.details,
      ...served.details,
      ...uniteNotes(held.details, served.details),
    },
    files: mergeFiles(held.files, served.files, partial),
  };
  return JSON.stringify(merged) === JSON.stringify(held) ? held : merged;
};
