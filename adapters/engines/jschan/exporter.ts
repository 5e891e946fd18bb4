import * as Effect from "effect/Effect";
import type {
  ConvertedPost,
  ConvertedThread,
  Destination,
} from "../../kit/imageboard/converted.ts";
import { plainJson } from "../../kit/imageboard/mongo.ts";
import { readApi } from "../../kit/imageboard/read-api.ts";
import {
  boardListOf,
  catalogOf,
  hashIn,
  json,
  type ListedBoard,
  previewOf,
} from "../../kit/imageboard/read-api-dialect.ts";
import { pathsOf, recorderFor, shape } from "./records.ts";

const threadOf = (
  thread: ConvertedThread,
  replies: ReadonlyArray<ConvertedPost> | undefined,
  to: Destination,
) => {
  const recordOf = recorderFor(thread, to, plainJson);
  return { ...recordOf(thread.opening), replies: replies?.map(recordOf) };
};

const boardOf = ({ uri, title, description, highest }: ListedBoard) => ({
  _id: uri,
  tags: [],
  sequence_value: highest + 1,
  pph: 0,
  ppd: 0,
  ips: 0,
  lastPostTimestamp: null,
  webring: false,
  settings: { name: title, description, sfw: false, unlistedLocal: false },
});

/** What clients read before they show a board. Nothing can be posted. */
const boardSettings = {
  customPages: [],
  announcement: { raw: null, markdown: null },
  allowedFileTypes: {},
  maxFiles: 0,
  captchaMode: 0,
  defaultName: "Anonymous",
  language: "en-GB",
};

export const exporter = readApi({
  box: shape,
  threadPath: (uri, number) => `${uri}/thread/${number}.json`,
  thread: (thread, to) => threadOf(thread, thread.replies, to),
  pagePath: (uri, index) => `${uri}/${index === 0 ? "index" : index + 1}.json`,
  page: (threads, { to }) =>
    threads.map((thread) => {
      const { shown, omittedPosts, omittedFiles } = previewOf(thread);
      const counts = { omittedposts: omittedPosts, omittedfiles: omittedFiles };
      return {
        ...threadOf(thread, shown, to),
        ...(omittedPosts > 0 && counts),
      };
    }),
  fixed: (uri) => ({
    [`${uri}/catalog.json`]: catalogOf((threads, to) =>
      threads.map((thread) => threadOf(thread, undefined, to)),
    ),
    [`${uri}/settings.json`]: () => Effect.succeed(json(boardSettings)),
    "boards.json": boardListOf((all) => ({
      boards: all.map(boardOf),
      page: 1,
      maxPage: 1,
    })),
  }),
  media: (_uri, _post, file) => ({ ...pathsOf(file), shape }),
  clueIn: hashIn,
});
