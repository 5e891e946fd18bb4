import type { Settings } from "../config/schema.ts";

type Answer<A> = A | Promise<A>;

export interface NewPost {
  /** Plain text, which the fixture escapes if its engine's markup needs that. */
  readonly text: string;
  /** A PNG. Every opening post has one. */
  readonly file?: { readonly name: string; readonly bytes: Buffer };
}

/**
 * A running site with one empty board, and the means to change it. Every id is
 * the one that the importer should report.
 */
export interface Fixture {
  /** The site's root, ending in a slash. */
  readonly url: string;
  readonly board: string;
  readonly settings?: Settings;
  /** The address that a user would paste, of the board or of a thread. */
  readonly pageUrl: (thread?: string) => string;
  /** Gives the thread's id. */
  readonly addThread: (post: Required<NewPost>) => Answer<string>;
  readonly deleteThread: (thread: string) => Answer<unknown>;
  readonly close: () => Answer<unknown>;

  // What an engine cannot do is left out, and so are the checks that need it.
  /** Gives the reply's id. */
  readonly addReply?: (thread: string, post: NewPost) => Answer<string>;
  readonly editReply?: (
    thread: string,
    reply: string,
    text: string,
  ) => Answer<unknown>;
  readonly deleteReply?: (thread: string, reply: string) => Answer<unknown>;
  /** Makes a reply's record unreadable, as by a time that is no time. */
  readonly breakReply?: (thread: string, reply: string) => Answer<unknown>;
}
