import type {
  Post,
  Remainder,
  RichNode,
  RichText,
} from "../../../core/index.ts";

const words = (text: string): RichNode => ({ type: "text", text });

export const joinLines = (lines: ReadonlyArray<RichText>): RichText =>
  lines
    .filter((line) => line.length > 0)
    .flatMap((line, at) => (at === 0 ? line : [{ type: "break" }, ...line]));

/** What a form cannot set, each with its name as a loss. */
export const identityOf = (post: Post): Array<[what: string, text: string]> => {
  const facts: Array<[string, string | null | undefined]> = [
    ["a tripcode", post.trip],
    ["a staff title", post.capcode && `## ${post.capcode}`],
    ["a poster id", post.posterId && `ID ${post.posterId}`],
    ["a flag", post.flag?.name],
    ["a score", post.score === null ? null : `score ${post.score}`],
  ];
  return facts.flatMap(([what, text]) => (text ? [[what, text]] : []));
};

const longestFact = 40;

/** `[No. 12, 2020-01-01 00:12 UTC, !trip]`, and the like for a follow-up. */
export const headerOf = (rest: Remainder, wanted: boolean): RichText => {
  const { post, parts, continues } = rest;
  const date = new Date(post.time).toISOString().slice(0, 16).replace("T", " ");
  const facts =
    parts.length > 0
      ? [`No. ${post.id}`, `part ${parts.length + 1}`]
      : [`No. ${post.id}`, `${date} UTC`].concat(
          identityOf(post).map(([, text]) => text.slice(0, longestFact)),
        );
  return joinLines([
    continues === undefined
      ? []
      : [words("Continued from "), { type: "postLink", id: continues }],
    wanted ? [words(`[${facts.join(", ").toWellFormed()}]`)] : [],
  ]);
};

const address = (url: string): RichNode =>
  /^https?:\/\//.test(url) ? { type: "url", url } : words(url);

/** The post's text, and below it what an imageboard has no field for. */
export const textOf = (post: Post): RichText => {
  const tags = post.tags.map((tag) => tag.name).join(", ");
  const notice = post.banMessage;
  return joinLines([
    post.body,
    post.cut ? [words("[The rest of this post is lost.]")] : [],
    post.details.writtenOnArchive
      ? [words("[Written on an archive site.]")]
      : [],
    post.embed ? [address(post.embed)] : [],
    post.rating ? [words(`Rating: ${post.rating}`)] : [],
    tags ? [words(`Tags: ${tags}`)] : [],
    ...post.sources.map((source) => [words("Source: "), address(source)]),
    notice ? [{ type: "bold", children: [words(notice)] }] : [],
  ]);
};
