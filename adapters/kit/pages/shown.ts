import type { Flag, ThreadFlags } from "../../../core/index.ts";
import type { ShownDate } from "./dates.ts";

// What a page shows, before anything is inferred. Links are as the page spells them.

export interface ShownFile {
  /** Empty for the stub of a deleted file. */
  readonly href: string;
  name?: string;
  /** The text that follows its link. */
  info: string;
  thumbnail?: string;
  spoiler?: boolean;
  removed?: boolean;
}

export const textParts = [
  "subject",
  "name",
  "trip",
  "capcode",
  "posterId",
] as const;
export type TextPart = (typeof textParts)[number];

export interface ShownPost extends Partial<Record<TextPart, string>> {
  /** Empty until the post's number is met. */
  number: string;
  /** The thread that its number's link names, where posts count by thread. */
  thread?: string;
  email?: string;
  flag?: Flag;
  date?: ShownDate;
  /** Its text, unless the page has no element for that. */
  html?: string;
  embed?: string;
  ban?: string;
  isCut?: boolean;
  files: ShownFile[];
  /** It shows a thumbnail that leads to no file. */
  hidesFile?: boolean;
  /** Its stretch of the page. */
  raw?: string;
}

export interface ShownThread {
  readonly posts: ShownPost[];
  /** The numbers of posts that the page says were deleted. */
  readonly deleted: string[];
  readonly flags: { -readonly [Name in keyof ThreadFlags]?: boolean };
  /** Replies left out; NaN if the page does not say how many. */
  omitted: number;
}

export interface ShownPage {
  readonly threads: ShownThread[];
  /** Of links and forms, outside the posts' text. */
  readonly hrefs: string[];
  readonly pager: string[];
  /** The rows of a bare list of threads. */
  readonly rows: Array<{ readonly href: string; readonly text: string }>;
  title?: string;
  subtitle?: string;
  /** Dates that belong to no post that was read: each is one that was not. */
  unread: number;
  /** It goes on past its last post, so it was not cut off. */
  isWhole: boolean;
}
