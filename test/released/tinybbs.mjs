// The plugin of release 0.1.0's manual. It stands for others' code, so it is never changed.
import {
  Effect,
  failure,
  fillPath,
  fromPlainText,
  makeAttachment,
  makePost,
  oddPost,
  whenFetched,
} from "bump-imageboard";

const isRecord = (item) => Number.isInteger(item?.id);

// An answer that is not understood must fail. An empty list would say that all was deleted.
const unreadable = (what) =>
  failure(
    "malformed",
    `The ${what} is not tinybbs's. Check the site's address.`,
  );

const toPost = (raw) =>
  isRecord(raw) && Number.isInteger(raw.date) && typeof raw.text === "string"
    ? makePost({
        id: String(raw.id),
        time: raw.date * 1000,
        body: fromPlainText(raw.text),
        files:
          typeof raw.image === "string"
            ? [
                makeAttachment({
                  name: raw.image.split("/").at(-1),
                  urls: [raw.image],
                }),
              ]
            : [],
        raw,
      })
    : oddPost(
        raw,
        "it lacks an id, a date or a text",
        isRecord(raw) ? String(raw.id) : undefined,
      );

/** @type {import("bump-imageboard").Adapter} */
const tinybbs = {
  name: "tinybbs",
  importer: {
    locate: (url) => {
      const [board, thread] = url.pathname.split("/").filter(Boolean);
      return [{ root: `${url.origin}/`, board, thread }];
    },

    recognize: (client) =>
      Effect.map(
        client.json("api/about"),
        (about) =>
          about.kind === "ok" && Object(about.value).software === "tinybbs",
      ),

    catalog: (client, board, since) =>
      whenFetched(
        client.json(fillPath("api/{board}", { board }), { since }),
        (json) => {
          const { threads } = Object(json);
          if (!Array.isArray(threads) || !threads.every(isRecord))
            return unreadable("catalog");
          return Effect.succeed({
            threads: threads.map(({ id, count, bumped }) => ({
              id: String(id),
              fingerprint: `${count} ${bumped}`,
            })),
          });
        },
      ),

    thread: (client, board, id, since) =>
      whenFetched(
        client.json(fillPath("api/{board}/{id}", { board, id }), { since }),
        (json) => {
          const { posts } = Object(json);
          if (!Array.isArray(posts) || posts.length === 0)
            return unreadable("thread");
          return Effect.succeed({
            thread: {
              id,
              flags: {},
              extent: "whole",
              posts: posts.map(toPost),
            },
          });
        },
      ),
  },
};

export default tinybbs;
