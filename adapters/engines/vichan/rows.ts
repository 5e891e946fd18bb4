import { createHash } from "node:crypto";
import {
  type ConvertedFile,
  type ConvertedPost,
  type ConvertedThread,
  countryOf,
  type Destination,
  digest,
} from "../../kit/imageboard/converted.ts";
import { maxNumber } from "../../kit/imageboard/placement.ts";
import {
  deadQuotesAsText,
  escapeAttribute,
  storedHtml,
} from "../../kit/imageboard/stored-html.ts";
import { html } from "./html.ts";
import { icon, namesOf, secondsIn, stemOf } from "./records.ts";
import { render } from "./render.ts";

const fileOf = (post: ConvertedPost, file: ConvertedFile) => {
  const names = namesOf(post, file);
  const preview = file.spoiler ? undefined : file.preview;
  const substitute = file.spoiler ? "spoiler" : "file";
  const name = file.name.toWellFormed();
  return {
    // The read API cuts this at its last dot; pages show `filename`.
    name: `${stemOf({ ...file, name })}.${names.extension}`,
    filename: name,
    type: file.mime,
    size: file.size,
    extension: names.extension,
    file_id: names.tim,
    file: names.file,
    thumb: preview ? names.thumbnail : substitute,
    hash: file.md5,
    width: file.pixels?.width,
    height: file.pixels?.height,
    thumbwidth: (preview ?? icon).width,
    thumbheight: (preview ?? icon).height,
  };
};

const fileHash = (files: ReadonlyArray<ConvertedFile>): string | null =>
  files.length > 1
    ? createHash("md5")
        .update(files.map((file) => file.md5).join(""))
        .digest("hex")
    : (files[0]?.md5 ?? null);

/** vichan decodes a modifier once, and prints a ban message as it then is. */
const modifiersOf = (post: ConvertedPost, to: Destination): string => {
  const country = countryOf(post, to.losses);
  const modifiers = {
    flag: country?.code.toLowerCase(),
    "flag alt": country?.name,
    "ban message": post.banMessage && escapeAttribute(post.banMessage),
  };
  return Object.entries(modifiers)
    .map(([key, value]) =>
      value ? `<tinyboard ${key}>${escapeAttribute(value)}</tinyboard>` : "",
    )
    .join("");
};

/**
 * An address from the range kept for documentation. vichan derives poster ids
 * from it, and "delete by IP" takes every post that shares one.
 */
const addressOf = (
  post: ConvertedPost,
  thread: ConvertedThread,
  uri: string,
) => {
  const hex = digest(uri, thread.number, post.posterId ?? post.number);
  const groups = hex.slice(0, 24).replace(/.(...)/g, ":f$1");
  return `2001:db8${groups}`;
};

/** A row of `posts_<board>`, but for its password. */
export const rowOf = (
  post: ConvertedPost,
  thread: ConvertedThread,
  to: Destination,
) => {
  const opens = post === thread.opening;
  const seconds = (time: number) => Math.min(secondsIn(time), maxNumber);
  const escaped = (text: string | null) => text && escapeAttribute(text);
  const lose = (what: string) => to.losses.add(what, post.id);
  if (secondsIn(post.time) > maxNumber) lose("dates after 2038");
  if (post.edited !== null) lose("edit times");
  if (post.posterId) lose("the spelling of poster ids (who is who is kept)");
  const files = post.files.map((file) => fileOf(post, file));
  return {
    id: post.number,
    thread: opens ? null : thread.number,
    subject: post.subject,
    email: escaped(post.email),
    // The load gives a post with neither the site's name for the nameless.
    name: post.name || (post.trip ? "" : null),
    trip: escaped(post.trip),
    capcode: escaped(post.capcode),
    body: storedHtml(html, post, to),
    body_nomarkup:
      render(deadQuotesAsText(post.body)).text + modifiersOf(post, to),
    time: seconds(post.time),
    bump: seconds(opens ? thread.bumped : post.time),
    files: files.length > 0 ? JSON.stringify(files) : null,
    num_files: files.length,
    filehash: fileHash(post.files),
    ip: addressOf(post, thread, to.uri),
    sticky: Number(opens && thread.sticky),
    locked: Number(opens && thread.locked),
    cycle: Number(opens && thread.cyclic),
    sage: Number(opens && thread.bumpLocked),
    embed: post.embed,
  };
};

export type Row = ReturnType<typeof rowOf>;
