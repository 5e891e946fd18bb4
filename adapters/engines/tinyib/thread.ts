import * as Schema from "effect/Schema";
import { decodeHTMLStrict } from "entities/decode";
import {
  type Attachment,
  makeAttachment,
  type ThreadSnapshot,
  typeOfName,
} from "../../../core/index.ts";
import { catalogReader } from "../../kit/imageboard/catalog.ts";
import { embedAddress } from "../../kit/imageboard/embed.ts";
import type { Source } from "../../kit/imageboard/source.ts";
import {
  amountOf,
  decodePost,
  type FieldNames,
  field,
  isOn,
  listOf,
  numberOf,
  recordOf,
  secondsOf,
  type WireRecord,
} from "../../kit/imageboard/wire.ts";
import { folderOf } from "../../kit/pages/links.ts";
import { parseTinyIbBody } from "../classic/markup.ts";

const WirePost = Schema.Struct({
  id: field.postNumber,
  timestamp: field.needed(secondsOf, "a time"),
  name: field.written,
  tripcode: field.written,
  subject: field.written,
  message: field.written,
  file: field.written,
  file_hex: field.text,
  file_original: field.text,
  file_size: field.amount,
  image_width: field.amount,
  image_height: field.amount,
  thumb: field.text,
});
type WirePost = typeof WirePost.Type;

const unescaped = (text: string | null | undefined) =>
  text ? decodeHTMLStrict(text) : null;

/** `file` holds the player's HTML, if the post has one. */
const isEmbed = ({ file }: WirePost) => file?.includes("<") === true;

const filesOf = (wire: WirePost, { board }: Source): Attachment[] => {
  if (!wire.file || isEmbed(wire)) return [];
  const at = (folder: string, name: string) =>
    `${folderOf(board)}${folder}/${encodeURIComponent(name.toWellFormed())}`;
  const md5 = /^[0-9a-f]{32}$/.exec(wire.file_hex ?? "")?.[0];
  return [
    makeAttachment({
      name: unescaped(wire.file_original) ?? wire.file,
      urls: [at("src", wire.file)],
      thumbnailUrls: wire.thumb ? [at("thumb", wire.thumb)] : [],
      mime: typeOfName(wire.file),
      width: wire.image_width || undefined,
      height: wire.image_height || undefined,
      claims: { size: wire.file_size, md5 },
    }),
  ];
};

const flagsOf = (opening: WireRecord) => ({
  sticky: isOn(opening.stickied),
  locked: isOn(opening.locked),
});

/** Nothing if the JSON is no thread. */
export const readThread = (
  json: unknown,
  source: Source,
): ThreadSnapshot | undefined => {
  const listed = listOf(recordOf(json, source.fields).posts) ?? [];
  const opening = recordOf(listed[0], source.fields);
  const id = numberOf(opening.id);
  if (id === undefined || !("parent" in opening) || isOn(opening.parent))
    return undefined;
  const read = (wire: WirePost) => ({
    id: wire.id,
    time: wire.timestamp,
    // The JSON fills in a name where a page shows the tripcode alone.
    name:
      wire.tripcode && wire.name === "Anonymous" ? null : unescaped(wire.name),
    trip: wire.tripcode ? `!${wire.tripcode}` : null,
    subject: unescaped(wire.subject),
    body: parseTinyIbBody(wire.message ?? ""),
    embed: isEmbed(wire) ? embedAddress(wire.file ?? "") : null,
    files: filesOf(wire, source),
  });
  return {
    id,
    flags: flagsOf(opening),
    bumped: secondsOf(opening.bumped),
    posts: listed.map((raw) => {
      const record = recordOf(raw, source.fields);
      return decodePost(WirePost, raw, read, {
        record,
        id: numberOf(record.id),
      });
    }),
    extent: "whole",
    listed: { replies: amountOf(opening.replies) },
  };
};

const readEntries = catalogReader((entry) => ({
  id: "bumped" in entry ? numberOf(entry.id) : undefined,
  bumped: secondsOf(entry.bumped),
  replies: amountOf(entry.replies),
  flags: flagsOf(entry),
}));

export const readCatalog = (json: unknown, fields: FieldNames) => {
  const list = listOf(recordOf(json, fields).threads);
  const threads = readEntries(list, fields);
  return threads && { threads, listed: { threads: list?.length } };
};
