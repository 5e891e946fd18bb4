import type { Flag, ThreadSnapshot } from "../../../core/index.ts";
import { embedAddress } from "../../kit/imageboard/embed.ts";
import { type Source, siteRelative } from "../../kit/imageboard/source.ts";
import { extentOf } from "../../kit/imageboard/thread.ts";
import {
  decodePost,
  type FieldNames,
  isOn,
  listOf,
  numberOf,
  type PostFields,
  postRecordOf,
  recordOf,
} from "../../kit/imageboard/wire.ts";
import { attachmentsOf } from "./files.ts";
import { parseBody, parseFourChanBody, unescaped } from "./markup.ts";
import type { PagePost, ThreadPage } from "./page.ts";
import {
  bumpOf,
  type Dialect,
  dialectOf,
  flagsOf,
  pagePaths,
  WirePost,
} from "./wire.ts";

/** What the page shows of a post, with its links taken from the site's root. */
const rooted = (
  shown: PagePost | undefined,
  relative: (link: string) => string,
): PagePost | undefined =>
  shown && {
    ...shown,
    files: shown.files.map((file) => ({
      ...file,
      href: relative(file.href),
      thumbnail: file.thumbnail && relative(file.thumbnail),
    })),
    flag: shown.flag && {
      ...shown.flag,
      url: shown.flag.url && relative(shown.flag.url),
    },
  };

const flagOf = (wire: WirePost): Flag | undefined => {
  const code = wire.country?.toUpperCase() ?? wire.board_flag;
  const name = unescaped(wire.country_name ?? wire.flag_name);
  return code ? { code, name: name ?? code, url: null } : undefined;
};

const capcodeOf = ({ capcode }: WirePost, dialect: Dialect) =>
  capcode && dialect === "4chan"
    ? capcode.replace(/^./, (first) => first.toUpperCase()).split("_")[0]
    : unescaped(capcode);

const postOf = (
  wire: WirePost,
  dialect: Dialect,
  source: Source,
  shown: PagePost | undefined,
): PostFields => ({
  id: wire.no,
  time: wire.time,
  name: unescaped(wire.name),
  trip: wire.trip,
  capcode: capcodeOf(wire, dialect),
  email: unescaped(wire.email),
  subject: unescaped(wire.sub),
  ...(dialect === "4chan"
    ? parseFourChanBody(wire.com ?? "")
    : { body: parseBody(wire.com ?? ""), banMessage: shown?.banMessage }),
  embed: wire.embed && embedAddress(wire.embed),
  posterId: wire.id,
  // The JSON comes first, so that a post reads the same without its page.
  flag: flagOf(wire) ?? shown?.flag,
  files: attachmentsOf(wire, dialect, source, shown),
});

/** The listed posts, if the first opens a thread and any has a number. */
const listedPosts = (json: unknown, fields: FieldNames) => {
  const posts = listOf(recordOf(json, fields).posts)?.map((raw) => ({
    raw,
    record: postRecordOf(raw, "extra_files", fields),
  }));
  const [{ no, resto } = {}] = posts?.map(({ record }) => record) ?? [];
  const isReply = isOn(resto) && numberOf(resto) !== numberOf(no);
  return !isReply && posts?.some(({ record }) => numberOf(record.no))
    ? posts
    : undefined;
};

/** Whether a JSON value is a thread of vichan, lainchan, infinity or 4chan. */
export const isThread = (json: unknown, fields?: FieldNames): boolean =>
  listedPosts(json, fields) !== undefined;

/** The record of a thread's opening post; empty if the value is no thread. */
export const openingOf = (json: unknown, fields: FieldNames) =>
  recordOf(listOf(recordOf(json, fields).posts)?.[0], fields);

/** A thread from its JSON and, if at hand, its page. Nothing if it is no thread. */
export const readThread = (
  json: unknown,
  source: Source,
  page?: ThreadPage,
): ThreadSnapshot | undefined => {
  const listed = listedPosts(json, source.fields);
  const opening = openingOf(json, source.fields);
  const id =
    numberOf(opening.no) ??
    source.thread ??
    numberOf(listed?.[1]?.record.resto);
  if (listed === undefined || id === undefined) return undefined;
  const [from] = pagePaths(source, opening);
  const shown = (no: string) =>
    rooted(page?.posts.get(no), (link) => siteRelative(link, source, from));
  const posts = listed.map(({ raw, record }, at) => {
    const read = (wire: WirePost) =>
      postOf(wire, dialectOf(record), source, shown(wire.no));
    const number = at === 0 ? id : numberOf(record.no);
    return decodePost(WirePost, raw, read, { record, id: number });
  });
  return {
    id,
    flags: posts[0]?.problem ? {} : flagsOf(opening),
    archived: isOn(opening.archived),
    bumped: bumpOf(opening),
    posts,
    // An index page shows a thread in the same shape, with its last replies only.
    ...extentOf(opening.omitted_posts, posts.length - 1),
  };
};
