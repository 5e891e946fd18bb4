import * as Effect from "effect/Effect";
import { blankPicture } from "../../../core/writing.ts";
import type {
  ConvertedPost,
  ConvertedThread,
  Destination,
} from "../../kit/imageboard/converted.ts";
import { plainJson } from "../../kit/imageboard/mongo.ts";
import { fileCount } from "../../kit/imageboard/numbered.ts";
import { readApi } from "../../kit/imageboard/read-api.ts";
import {
  boardListOf,
  catalogOf,
  hashIn,
  type ListedBoard,
  previewOf,
} from "../../kit/imageboard/read-api-dialect.ts";
import {
  escapeField,
  fileOf,
  flagsOf,
  icons,
  pathsOf,
  postOf,
  shape,
} from "./records.ts";

const posting = (post: ConvertedPost, to: Destination) => ({
  ...postOf(post, to, plainJson),
  files: post.files.map(fileOf),
});

const threadOf = (
  thread: ConvertedThread,
  replies: ReadonlyArray<ConvertedPost>,
  to: Destination,
) => ({
  ...posting(thread.opening, to),
  boardUri: to.uri,
  threadId: thread.number,
  ...flagsOf(thread),
  archived: thread.state === "archived",
  posts: replies.map((post) => ({ ...posting(post, to), postId: post.number })),
});

const catalogEntry = (
  thread: ConvertedThread,
  page: number,
  to: Destination,
) => {
  const { message, markdown, subject, files } = posting(thread.opening, to);
  return {
    message,
    markdown,
    threadId: thread.number,
    postCount: thread.replies.length,
    fileCount: fileCount(thread.replies),
    page,
    subject,
    ...flagsOf(thread),
    lastBump: plainJson.date(thread.bumped),
    thumb: files[0]?.thumb,
    mime: files[0]?.mime,
  };
};

const titles = ({ title, description }: ListedBoard) => ({
  boardName: escapeField(title),
  boardDescription: escapeField(description),
});

const boardOf = (board: ListedBoard) => ({
  boardUri: board.uri,
  ...titles(board),
  lastPostId: board.highest,
});

const icon = () => Effect.map(blankPicture(shape), (bytes) => ({ bytes }));

export const exporter = readApi({
  box: shape,
  threadPath: (uri, number) => `${uri}/res/${number}.json`,
  thread: (thread, to, board) => ({
    ...threadOf(thread, thread.replies, to),
    ...titles(board),
  }),
  pagePath: (uri, index) => `${uri}/${index + 1}.json`,
  page: (threads, { pageCount, board, to }) => ({
    pageCount,
    ...titles(board),
    settings: ["allowCode"],
    threads: threads.map((thread) => {
      const { shown, ...omitted } = previewOf(thread);
      const counts = omitted.omittedPosts > 0 && omitted;
      return { ...threadOf(thread, shown, to), ...counts };
    }),
  }),
  fixed: (uri) => ({
    [`${uri}/catalog.json`]: catalogOf((threads, to, index) =>
      threads.map((thread) => catalogEntry(thread, index + 1, to)),
    ),
    // A web server ignores the `?json=1` that clients add.
    "boards.js": boardListOf((all) => ({
      status: "ok",
      data: { pageCount: 1, boards: all.map(boardOf) },
    })),
    "index.json": boardListOf((all) => ({
      topBoards: all.map(boardOf),
      latestPosts: [],
      latestImages: [],
      version: "2.9.0",
    })),
    [icons.spoiler.slice(1)]: icon,
    [icons.other.slice(1)]: icon,
  }),
  media: (_uri, _post, file) => {
    const at = pathsOf(file);
    return { file: at.file.slice(1), thumbnail: at.thumbnail.slice(1), shape };
  },
  clueIn: hashIn,
});
