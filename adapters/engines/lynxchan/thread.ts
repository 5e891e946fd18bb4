import {
  type Attachment,
  type Flag,
  fromPlainText,
  makeAttachment,
} from "../../../core/index.ts";
import { decodedSegment } from "../../kit/imageboard/locate.ts";
import { type Source, siteRelative } from "../../kit/imageboard/source.ts";
import { extentOf, nestedThreads } from "../../kit/imageboard/thread.ts";
import { banNotice, isOn, listOf } from "../../kit/imageboard/wire.ts";
import { parseBody, unescaped } from "./markup.ts";
import { flagsOf, pathOf, type WireFile, WirePost } from "./wire.ts";

const lastPart = (path: string) => path.slice(path.lastIndexOf("/") + 1);

/** LynxChan takes itself to be at its host's root, even behind a proxy that is not. */
const addressOf = (path: string, name: "file" | "thumbnail", source: Source) =>
  source.paths?.[name] || /^\/\.media\/[^/?]+$/.test(path)
    ? pathOf(source, name, { filename: decodedSegment(lastPart(path)) })
    : siteRelative(path, source);

const attachmentOf = (file: WireFile, source: Source): Attachment => {
  const { path, thumb = "" } = file;
  const stored = lastPart(path);
  // Spoilers and shared icons are the site's pictures, not the file's.
  const spoiler = /^(?:spoiler\.\w+|custom\.spoiler)$/.test(lastPart(thumb));
  const isOwn = lastPart(thumb).startsWith("t_");
  const hidden = `${path.slice(0, -stored.length)}t_${stored.split(".")[0]}`;
  const thumbs = isOwn ? [thumb] : spoiler ? [hidden] : [];
  return makeAttachment({
    name: unescaped(file.originalName) ?? stored,
    urls: [addressOf(path, "file", source)],
    thumbnailUrls: thumbs.map((one) => addressOf(one, "thumbnail", source)),
    mime: file.mime,
    width: file.width,
    height: file.height,
    spoiler,
    claims: {
      size: file.size,
      md5: /^[0-9a-f]{32}(?=-)/.exec(stored)?.[0],
      sha256: /^[0-9a-f]{64}\b/.exec(stored)?.[0],
    },
  });
};

/** A tripcode stands inside the name, after `#`, or `##` if it is secure. */
const identityOf = (given: string | undefined) => {
  const [whole = "", marks = "", code] =
    /(##?)([^#\s]{6,16})$/.exec(given ?? "") ?? [];
  return {
    name: given?.slice(0, given.length - whole.length) || null,
    trip: code && "!".repeat(marks.length) + code,
  };
};

const flagOf = (wire: WirePost, source: Source): Flag | null => {
  const given = wire.flagCode?.replace(/^-/, "") || null;
  const code = given?.length === 2 ? given.toUpperCase() : given;
  const name = unescaped(wire.flagName) ?? code;
  const url = wire.flag ? siteRelative(wire.flag, source) : null;
  return name === null ? null : { code, name, url };
};

export const { isThread, readThread } = nestedThreads({
  keys: { thread: "threadId", replies: "posts", post: "postId" },
  post: WirePost,
  postOf: (wire, source) => ({
    id: wire.postId,
    time: wire.creation,
    ...identityOf(unescaped(wire.name)),
    capcode: wire.signedRole,
    email: unescaped(wire.email),
    subject: unescaped(wire.subject),
    body: wire.markdown
      ? parseBody(wire.markdown)
      : fromPlainText(wire.message ?? ""),
    markup: wire.message,
    posterId: wire.id,
    flag: flagOf(wire, source),
    banMessage: banNotice(unescaped(wire.banMessage)),
    edited: wire.lastEditTime,
    details: { editedBy: wire.lastEditLogin },
    files: wire.files?.map((file) => attachmentOf(file, source)),
  }),
  factsOf: (opening) => {
    // A board's page shows a thread in the same shape. Up to 2.6 the key is misspelt.
    const omitted = opening.omittedPosts ?? opening.ommitedPosts;
    return {
      flags: flagsOf(opening),
      archived: isOn(opening.archived),
      ...extentOf(omitted, listOf(opening.posts)?.length ?? 0),
    };
  },
});
