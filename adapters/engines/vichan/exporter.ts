import {
  type ConvertedFile,
  type ConvertedPost,
  type ConvertedThread,
  countryOf,
  type Destination,
} from "../../kit/imageboard/converted.ts";
import { fileCount } from "../../kit/imageboard/numbered.ts";
import { readApi } from "../../kit/imageboard/read-api.ts";
import {
  boardListOf,
  catalogOf,
  previewOf,
} from "../../kit/imageboard/read-api-dialect.ts";
import { storedHtml } from "../../kit/imageboard/stored-html.ts";
import { escapeText, html } from "./html.ts";
import {
  box,
  embeds,
  icon,
  namesOf,
  numberIn,
  pathsOf,
  playerOf,
  secondsIn,
  shapeOf,
  stemOf,
} from "./records.ts";

/** vichan leaves out what is empty. */
const shown = (text: string | null) => (text ? escapeText(text) : undefined);

const fileOf = (post: ConvertedPost, file: ConvertedFile) => {
  const { tim, extension } = namesOf(post, file);
  const preview = (file.spoiler ? undefined : file.preview) ?? icon;
  return {
    tn_h: preview.height,
    tn_w: preview.width,
    h: file.pixels?.height,
    w: file.pixels?.width,
    fsize: file.size,
    ext: `.${extension}`,
    tim,
    filename: stemOf(file),
    md5: Buffer.from(file.md5, "hex").toString("base64"),
    // vichan tells of a spoiler only in its pages; this is its forks' field.
    spoiler: Number(file.spoiler),
  };
};

const postOf = (
  post: ConvertedPost,
  thread: ConvertedThread,
  to: Destination,
) => {
  const opens = post === thread.opening;
  const [file, ...more] = post.files.map((one) => fileOf(post, one));
  const country = countryOf(post, to.losses);
  const player = playerOf(post.embed);
  if (post.banMessage) to.losses.add("ban notices", post.id);
  if (post.edited !== null) to.losses.add("edit times", post.id);
  const com = storedHtml(html, post, to);
  return {
    no: post.number,
    resto: opens ? 0 : thread.number,
    sub: shown(post.subject),
    // gallery-dl fails on a thread that has neither field.
    com: com || (opens && !post.subject ? "" : undefined),
    email: shown(post.email),
    name: shown(post.name),
    trip: shown(post.trip),
    capcode: shown(post.capcode),
    time: secondsIn(post.time),
    sticky: Number(opens && thread.sticky),
    locked: Number(opens && thread.locked),
    cyclical: Number(opens && thread.cyclic),
    last_modified: secondsIn(opens ? thread.bumped : post.time),
    ...(opens && {
      bumplocked: Number(thread.bumpLocked),
      omitted_posts: 0,
      omitted_images: 0,
    }),
    embed:
      player &&
      `<iframe width="300" height="246" frameborder="0" src="${player}"></iframe>`,
    id: shown(post.posterId),
    country: country?.code,
    country_name: shown(country?.name ?? null),
    ...file,
    ...(more.length > 0 && { extra_files: more }),
  };
};

const listed = (thread: ConvertedThread, to: Destination) => {
  const preview = previewOf(thread);
  return {
    ...postOf(thread.opening, thread, to),
    omitted_posts: preview.omittedPosts,
    omitted_images: preview.omittedFiles,
    replies: thread.replies.length,
    images: fileCount(preview.shown),
  };
};

const lastChange = ({ number, bumped }: ConvertedThread) => ({
  no: number,
  last_modified: secondsIn(bumped),
});

const withReplies = (
  opening: object,
  replies: ReadonlyArray<ConvertedPost>,
  thread: ConvertedThread,
  to: Destination,
) => ({ posts: [opening, ...replies.map((post) => postOf(post, thread, to))] });

export const exporter = readApi({
  box,
  embeds,
  threadPath: (uri, number) => `${uri}/res/${number}.json`,
  thread: (thread, to) =>
    withReplies(postOf(thread.opening, thread, to), thread.replies, thread, to),
  pagePath: (uri, index) => `${uri}/${index}.json`,
  page: (threads, { to }) => ({
    threads: threads.map((one) =>
      withReplies(listed(one, to), previewOf(one).shown, one, to),
    ),
  }),
  fixed: (uri) => ({
    [`${uri}/catalog.json`]: catalogOf((threads, to, page) => [
      { threads: threads.map((one) => listed(one, to)), page },
    ]),
    [`${uri}/threads.json`]: catalogOf((threads, _to, page) => [
      { threads: threads.map(lastChange), page },
    ]),
    // vichan has no such list; this is infinity's.
    "boards.json": boardListOf((all) =>
      all.map(({ uri, title, description: subtitle }) => ({
        uri,
        title,
        subtitle,
      })),
    ),
  }),
  media: (uri, post, file) => ({
    ...pathsOf(uri, post, file),
    shape: { ...shapeOf(file), ...(file.spoiler && icon) },
    hidden: file.spoiler,
  }),
  clueIn: numberIn,
});
