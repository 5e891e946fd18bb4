import * as Schema from "effect/Schema";
import {
  type Attachment,
  type Flag,
  makeAttachment,
  oddPost,
  type PostSnapshot,
  type ThreadSnapshot,
  typeOfName,
} from "../../../core/index.ts";
import {
  amountOf,
  banNotice,
  decodePost,
  field,
  isOn,
  md5Of,
  numberOf,
  recordOf,
  secondsOf,
  textOf,
  type WireRecord,
} from "../../kit/imageboard/wire.ts";
import { parseComment, splitBanNotice } from "./markup.ts";

const WirePost = Schema.Struct({
  num: field.postNumber,
  timestamp: field.needed(secondsOf, "a time"),
  name: field.written,
  trip: field.written,
  email: field.written,
  title: field.written,
  comment: field.written,
  capcode: field.text,
  poster_hash: field.text,
});

const capcodes = new Map([
  ["M", "Mod"],
  ["A", "Admin"],
  ["D", "Developer"],
  ["V", "Verified"],
  ["F", "Founder"],
  ["G", "Manager"],
]);

/** A post that was written on the archive shares `num` with the one before it. */
export const postIdOf = ({ num, subnum }: WireRecord): string | undefined => {
  const number = numberOf(num);
  return number && isOn(subnum) ? `${number}_${amountOf(subnum)}` : number;
};

const isBanned = (media: WireRecord): boolean =>
  isOn(media.banned) || media.media_status === "banned";

const withoutKeys = (record: WireRecord, keys: RegExp): WireRecord =>
  Object.fromEntries(Object.entries(record).filter(([key]) => !keys.test(key)));

/** Without what only staff are sent, nor the links that a banned file can still have. */
const publicRecord = (given: WireRecord): WireRecord => {
  const record = withoutKeys(given, /^(poster_ip|delpass)$/);
  const media = recordOf(record.media);
  return isBanned(media)
    ? { ...record, media: withoutKeys(media, /_link$/) }
    : record;
};

/** Makes a link of the archive's into the address to store. */
type Address = (link: string) => string;

const filesOf = (media: WireRecord, address: Address): Attachment[] => {
  const stored = textOf(media.media_orig) ?? textOf(media.media);
  const name = textOf(media.media_filename) ?? stored;
  if (name === undefined) return [];
  const banned = isBanned(media);
  // `remote_media_link` is left alone: it leads to a page, or to another site.
  const linked = (link: unknown) => {
    const text = media.media_status === "forbidden" ? undefined : textOf(link);
    return text === undefined ? [] : [address(text)];
  };
  const file = makeAttachment({
    name,
    urls: linked(media.media_link),
    thumbnailUrls: linked(media.thumb_link),
    mime: typeOfName(stored ?? name),
    width: amountOf(media.media_w) || null,
    height: amountOf(media.media_h) || null,
    spoiler: isOn(media.spoiler),
    removed: banned,
    banned: banned || undefined,
    claims: {
      size: amountOf(media.media_size) || undefined,
      md5: md5Of(textOf(media.media_hash)),
    },
  });
  return [file];
};

const flagOf = (record: WireRecord): Flag | null => {
  const country = textOf(record.poster_country)?.toUpperCase();
  const code = country ?? textOf(record.troll_country_code);
  const name = country ? record.poster_country_name : record.troll_country_name;
  return code ? { code, name: textOf(name) ?? code, url: null } : null;
};

/** One row, with its file's columns under `media` and its times in true UTC. */
export const readPost = (
  row: unknown,
  address: Address = (link) => link,
): PostSnapshot => {
  const given = recordOf(row);
  const record = publicRecord(given);
  const id = postIdOf(record);
  const read = (wire: typeof WirePost.Type) => {
    const [comment, notice] = splitBanNotice(wire.comment ?? "");
    const expired = secondsOf(record.timestamp_expired);
    return {
      id: id ?? wire.num,
      time: wire.timestamp,
      name: wire.name,
      trip: wire.trip,
      capcode: capcodes.get(wire.capcode ?? ""),
      email: wire.email,
      subject: wire.title,
      body: parseComment(comment),
      markup: comment || null,
      posterId: wire.poster_hash,
      flag: flagOf(record),
      banMessage: banNotice(notice),
      details: {
        writtenOnArchive: isOn(record.subnum) || undefined,
        leftSite: expired ? new Date(expired).toISOString() : undefined,
      },
      files: filesOf(recordOf(record.media), address),
    };
  };
  const raw = given === row ? record : row;
  return decodePost(WirePost, raw, read, { record, id });
};

/** A thread from its rows. What the original site deleted is given, and named as deleted. */
export const readThread = (
  id: string,
  rows: ReadonlyArray<unknown>,
  address?: Address,
): ThreadSnapshot => {
  const isOpening = (row: unknown) => postIdOf(recordOf(row)) === id;
  const first = rows.find(isOpening);
  const opening = recordOf(first);
  const replies = rows.filter((row) => !isOpening(row));
  const order = (row: unknown, key: string) =>
    amountOf(recordOf(row)[key]) ?? 0;
  replies.sort(
    (a, b) =>
      order(a, "num") - order(b, "num") ||
      order(a, "subnum") - order(b, "subnum"),
  );
  return {
    id,
    flags: first
      ? { sticky: isOn(opening.sticky), locked: isOn(opening.locked) }
      : {},
    archived: isOn(opening.timestamp_expired),
    ...(isOn(opening.deleted) && { removed: { note: null } }),
    extent: "whole",
    posts: [
      first
        ? readPost(first, address)
        : oddPost(null, "the archive lacks the opening post", id),
      ...replies.map((row) => readPost(row, address)),
    ],
    deletedPosts: replies.flatMap((row) => {
      const record = recordOf(row);
      return (isOn(record.deleted) && postIdOf(record)) || [];
    }),
  };
};
