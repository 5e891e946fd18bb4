import {
  type Board,
  fillPath,
  type Post,
  type SiteRecord,
  type Thread,
} from "../../../core/index.ts";

export interface Origin {
  readonly site: SiteRecord;
  readonly board: Board;
}

/** By a site's root or its engine. */
const postPages = new Map([
  ["https://boards.4chan.org/", "{board}/thread/{thread}#p{post}"],
  ["vichan", "{board}/res/{thread}.html#{post}"],
  ["lynxchan", "{board}/res/{thread}.html#{post}"],
  ["jschan", "{board}/thread/{thread}.html#{post}"],
]);

/** A picture's sources. One from an imageboard has the post that it stood in. */
export const sourcesOf = (
  { site, board }: Origin,
  thread: Pick<Thread, "id">,
  post: Pick<Post, "id" | "sources">,
): ReadonlyArray<string> => {
  if (board.kind === "booru" || site.url === null) return post.sources;
  const form = postPages.get(site.url) ?? postPages.get(site.engine);
  const page = fillPath(form ?? "{board}/", {
    board: board.id,
    thread: thread.id,
    post: post.id,
  });
  return [...post.sources, site.url + page];
};

/** What else Danbooru knows of a post, each with its name as a loss. */
export const extrasOf = ({ details }: Pick<Post, "details">): string[] =>
  Object.entries({
    parent: "the link to a post's parent",
    notes: "the notes on a picture",
    translation: "the translation of a commentary",
  }).flatMap(([name, what]) => (details[name] ? what : []));
