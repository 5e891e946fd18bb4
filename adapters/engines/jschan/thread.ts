import {
  type Attachment,
  type Flag,
  fillPath,
  fromPlainText,
  makeAttachment,
} from "../../../core/index.ts";
import type { Source } from "../../kit/imageboard/source.ts";
import { nestedThreads } from "../../kit/imageboard/thread.ts";
import {
  amountOf,
  dateOf,
  isOn,
  textOf,
  type WireRecord,
} from "../../kit/imageboard/wire.ts";
import { parseBody } from "./markup.ts";
import { flagsOf, isEarly, pathOf, type WireFile, WirePost } from "./wire.ts";

const attachmentOf = (
  file: WireFile,
  post: WireRecord,
  source: Source,
): Attachment => {
  const { filename, hash = filename.replace(/\.[^.]*$/, "") } = file;
  const values = { filename, hash, ext: file.thumbextension ?? ".jpg" };
  // Files moved twice in 2020, and a post does not say where its site keeps them.
  const places = (name: "file" | "thumbnail", ...earlier: string[]) => {
    const usual = pathOf(source, name, values);
    if (!isEarly(post) || source.paths?.[name]) return [usual];
    const all = [usual, ...earlier.map((path) => fillPath(path, values))];
    return "messagehash" in post ? all : all.reverse();
  };
  return makeAttachment({
    name: file.originalFilename ?? filename,
    urls: places("file", "img/{filename}"),
    thumbnailUrls: file.hasThumb
      ? places("thumbnail", "file/thumb-{hash}{ext}", "img/thumb-{hash}{ext}")
      : [],
    mime: file.mimetype,
    width: amountOf(file.geometry?.width),
    height: amountOf(file.geometry?.height),
    duration: file.duration,
    spoiler: file.spoiler || isOn(post.spoiler),
    claims: { size: file.size, sha256: /^[0-9a-f]{64}$/.exec(hash)?.[0] },
  });
};

const flagOf = (
  country: WireRecord | undefined,
  source: Source,
): Flag | null => {
  const code = textOf(country?.code) ?? null;
  const name = textOf(country?.name) ?? code;
  if (name === null) return null;
  const filename = textOf(country?.src);
  const { board } = source;
  const url = filename ? pathOf(source, "flag", { board, filename }) : null;
  return { code, name, url };
};

export const { isThread, readThread } = nestedThreads({
  keys: { thread: "postId", replies: "replies", post: "postId" },
  isReply: (record) => Boolean(record.thread),
  post: WirePost,
  postOf: (wire, source, record) => ({
    id: wire.postId,
    time: wire.date,
    name: wire.name,
    trip: wire.tripcode,
    capcode: wire.capcode?.replace(/^##\s*/, ""),
    email: wire.email,
    subject: wire.subject,
    body: wire.message
      ? parseBody(wire.message)
      : fromPlainText(wire.nomarkup ?? ""),
    markup: wire.nomarkup,
    posterId: wire.userId,
    flag: flagOf(wire.country, source),
    banMessage: wire.banmessage,
    edited: dateOf(wire.edited?.date),
    details: {
      editedBy: textOf(wire.edited?.username),
      signature: wire.signature,
      address: wire.address,
    },
    files: wire.files?.map((file) => attachmentOf(file, record, source)),
  }),
  factsOf: (opening) => ({
    flags: flagsOf(opening),
    bumped: dateOf(opening.bumped),
    // An index page shows a thread in the same shape, with its last replies only.
    extent: isOn(opening.omittedposts) ? "partial" : "whole",
    listed: {
      replies: amountOf(opening.replyposts),
      replyFiles: amountOf(opening.replyfiles),
    },
  }),
});
