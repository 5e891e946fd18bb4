import { createHash } from "node:crypto";
import type { ThumbnailShape } from "../../../core/writing.ts";
import {
  type ConvertedFile,
  type ConvertedPost,
  type ConvertedThread,
  colourId,
  countryOf,
  type Destination,
  digest,
} from "../../kit/imageboard/converted.ts";
import { objectId, type Spelling } from "../../kit/imageboard/mongo.ts";
import {
  fileCount,
  postsOf,
  type ServedFile,
} from "../../kit/imageboard/numbered.ts";
import {
  deadQuotesAsText,
  storedHtml,
} from "../../kit/imageboard/stored-html.ts";
import { html } from "./html.ts";
import { render } from "./render.ts";

// What the bundle's documents and the read API's posts have in common.

export const shape: ThumbnailShape = {
  width: 250,
  height: 250,
  format: "webp",
};

export const thumbextension = ".webp";

export const filenameOf = (file: ServedFile): string =>
  `${file.sha256}.${file.extension}`;

export const pathsOf = (file: ServedFile) => ({
  file: `file/${filenameOf(file)}`,
  thumbnail: `file/thumb/${file.sha256}${thumbextension}`,
});

const sizeString = (bytes: number): string => {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  const amount = Number((bytes / 1024 ** power).toFixed(1));
  return `${amount}${["B", "KB", "MB", "GB", "TB"][power]}`;
};

const durationString = (seconds: number): string => {
  const two = (amount: number) => String(Math.floor(amount)).padStart(2, "0");
  const hours = seconds >= 3600 ? `${two(seconds / 3600)}:` : "";
  return `${hours}${two((seconds / 60) % 60)}:${two(seconds % 60)}`;
};

const fileOf = (file: ConvertedFile) => {
  const { pixels, preview, duration } = file;
  return {
    filename: filenameOf(file),
    spoiler: file.spoiler,
    hash: file.sha256,
    originalFilename: file.name,
    mimetype: file.mime,
    size: file.size,
    extension: `.${file.extension}`,
    sizeString: sizeString(file.size),
    ...(duration && { duration, durationString: durationString(duration) }),
    hasThumb: preview !== undefined,
    ...(preview && {
      thumbextension,
      geometry: {
        ...pixels,
        thumbwidth: preview.width,
        thumbheight: preview.height,
      },
      geometryString: pixels && `${pixels.width}x${pixels.height}`,
    }),
    // Without it, a page would show the file itself as its thumbnail.
    ...(!preview && !file.mime.startsWith("audio/") && { attachment: true }),
  };
};

/** Of the text without its quotes, for boards that refuse repeated messages. */
const messageHash = (typed: string): string =>
  createHash("sha256")
    .update(typed.replace(/>>\d+|>>>\/\w+(?:\/\d*)?/g, "").trim())
    .digest("base64");

/** Makes the function that gives the public fields of a thread's posts. */
export const recorderFor = (
  thread: ConvertedThread,
  to: Destination,
  as: Spelling,
) => {
  // Lists of recent posts go by `_id`, so it has the post's own time.
  const idOf = (post: { number: number; time: number }) =>
    as.id(objectId(post.time, digest(to.uri, post.number)));
  const quotesOf = (post: ConvertedPost, within: boolean) =>
    [
      ...new Map(
        [...post.quotes.values()]
          .filter(({ board }) => board === to.uri)
          .map((quote) => [quote.number, quote]),
      ).values(),
    ]
      .filter((quote) => (quote.thread === thread.number) === within)
      .map((quote) => ({
        _id: idOf(quote),
        thread: quote.thread,
        postId: quote.number,
      }));
  const backlinks = new Map<number, object[]>();
  for (const post of postsOf(thread)) {
    for (const { postId } of quotesOf(post, true)) {
      const links = backlinks.get(postId) ?? [];
      links.push({ _id: idOf(post), postId: post.number });
      backlinks.set(postId, links);
    }
  }
  return (post: ConvertedPost) => {
    const opens = post === thread.opening;
    const typed = render(deadQuotesAsText(post.body)).text;
    return {
      _id: idOf(post),
      date: as.date(post.time),
      u: as.double(post.time),
      name: post.name ?? (post.trip ? "" : "Anonymous"),
      country: countryOf(post, to.losses) ?? null,
      board: to.uri,
      tripcode: post.trip,
      capcode: post.capcode && `## ${post.capcode}`,
      subject: post.subject,
      message: storedHtml(html, post, to) || null,
      messagehash: typed ? messageHash(typed) : null,
      nomarkup: typed || null,
      thread: opens ? null : thread.number,
      email: post.email,
      spoiler: false,
      signature: null,
      address: null,
      banmessage: post.banMessage,
      userId: colourId(post, to.losses),
      files: post.files.map(fileOf),
      quotes: quotesOf(post, true),
      crossquotes: quotesOf(post, false),
      backlinks: backlinks.get(post.number) ?? [],
      ...(post.edited !== null && {
        edited: { username: null, date: as.date(post.edited) },
      }),
      ...(opens && {
        replyposts: thread.replies.length,
        replyfiles: fileCount(thread.replies),
        sticky: Number(thread.sticky),
        locked: Number(thread.locked),
        bumplocked: Number(thread.bumpLocked),
        cyclic: Number(thread.cyclic),
        bumped: as.date(thread.bumped),
      }),
      postId: post.number,
    };
  };
};
