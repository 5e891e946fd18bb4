import * as Stream from "effect/Stream";
import type { Exporter } from "../../../core/adapter/exporter.ts";
import { toJson } from "../../../core/base/printable.ts";
import { postRecord } from "../../../core/model/record.ts";
import type { FullThread } from "../../../core/model/thread.ts";

const threadLines = (thread: FullThread): string =>
  thread.posts.map((post) => `${toJson(postRecord(thread, post))}\n`).join("");

const entries: Exporter["entries"] = ({ view }) =>
  Stream.succeed({
    path: "posts.jsonl",
    chunks: Stream.map(view.threads, threadLines),
  });

export const exporter: Exporter = {
  entries,
  site: ({ boards }) => Stream.flatMap(Stream.fromIterable(boards), entries),
};
