import type { BackupEngine } from "../../../core/import/backup/engine.ts";
import { readThread } from "../../engines/jschan/thread.ts";
import { boardInfo } from "../../kit/imageboard/requests.ts";
import { listOf, recordOf } from "../../kit/imageboard/wire.ts";
import {
  keptPost,
  lastOf,
  maxFiles,
  momentOf,
  only,
  within,
} from "./public-fields.ts";

const postFields = only(`board postId thread date u bumped name tripcode capcode
  email subject message nomarkup userId spoiler banmessage sticky locked
  bumplocked cyclic replyposts replyfiles`);
const countryFields = only("code name src custom");
const editFields = only("date username");
const quoteFields = only("thread postId");
const fileFields = only(`filename originalFilename hash mimetype size extension
  spoiler hasThumb thumbextension duration`);
const geometryFields = only("width height thumbwidth thumbheight");

const fileOf = (file: unknown) => ({
  ...fileFields(file),
  geometry: geometryFields(recordOf(file).geometry),
});

export const jschan: BackupEngine = {
  name: "jschan",

  keep: ({ table, fields }) => {
    if (table === "modlog") return momentOf(fields._id);
    if (table === "boards" && typeof fields._id === "string") {
      const { name, description } = recordOf(fields.settings);
      return { board: boardInfo(fields._id, name, description) };
    }
    if (table !== "posts" || !("board" in fields && "postId" in fields))
      return undefined;
    const edited = fields.edited ? editFields(fields.edited) : undefined;
    const record = Object.assign(postFields(fields), {
      country: fields.country ? countryFields(fields.country) : null,
      edited,
      files: listOf(fields.files)?.slice(0, maxFiles).map(fileOf),
      quotes: listOf(fields.quotes)?.slice(0, maxFiles).map(quoteFields),
    });
    const { board, postId: id } = fields;
    return {
      ...keptPost({ board, thread: fields.thread ?? id, id }, record),
      time: lastOf(record.date, edited?.date),
    };
  },

  thread: (records, source) => {
    const opening = records.find(({ thread }) => !thread);
    const replies = records.filter((record) => record !== opening);
    return opening && readThread({ ...opening, replies }, source);
  },

  places: (path) => [...within(["static"], path), path.replace(/^file\//, "")],
};
