import type { BackupEngine } from "../../../core/import/backup/engine.ts";
import { readThread } from "../../engines/lynxchan/thread.ts";
import { boardOf } from "../../engines/lynxchan/wire.ts";
import {
  amountOf,
  dateOf,
  isOn,
  listOf,
  numberOf,
} from "../../kit/imageboard/wire.ts";
import {
  keptPost,
  lastOf,
  maxFiles,
  momentOf,
  only,
  within,
} from "./public-fields.ts";

const postFields = only(`threadId postId creation name email subject message
  markdown id signedRole flag flagName flagCode banMessage lastEditTime pinned
  locked cyclic autoSage archived lastBump postCount trash`);
const fileFields = only("originalName path thumb mime size width height");

export const lynxchan: BackupEngine = {
  name: "lynxchan",

  keep: ({ table, fields }) => {
    if (table === "staffLogs") return momentOf(fields._id);
    if (!("boardUri" in fields)) return undefined;
    if (table === "boards") return { board: boardOf(fields) };
    if (table !== "threads" && table !== "posts") return undefined;
    const record = postFields(fields);
    record.files = listOf(fields.files)?.slice(0, maxFiles).map(fileFields);
    const { boardUri: board, threadId: thread, postId } = fields;
    const id = table === "threads" ? thread : postId;
    return {
      ...keptPost({ board, thread, id }, record),
      time: lastOf(record.creation, record.lastEditTime),
    };
  },

  thread: (records, source) => {
    const opening = records.find((record) => !("postId" in record));
    const posts = records.filter((record) => record !== opening);
    const thread = opening && readThread({ ...opening, posts }, source);
    return (
      thread && {
        ...thread,
        bumped: dateOf(opening.lastBump),
        // A cyclic thread's count is known to err.
        listed: isOn(opening.cyclic)
          ? {}
          : { replies: amountOf(opening.postCount) },
        ...(isOn(opening.trash) && { removed: { note: null } }),
        deletedPosts: posts
          .filter(({ trash }) => isOn(trash))
          .flatMap(({ postId }) => numberOf(postId) ?? []),
      }
    );
  },

  places: (path, id) => [
    ...(id
      ? within(["media", "be/media", "src/be/media"], `${id.slice(-3)}/${id}`)
      : []),
    ...(path.startsWith(".media/") ? [path] : []),
  ],
};
