import { deserialize } from "bson";
import {
  type Condition,
  maxRowBytes,
  noteUnreadable,
  type Parser,
  type Row,
  rowTooLarge,
} from "./rows.ts";

type Place = Omit<Row, "fields">;

/** The library's errors can quote a document, so they are not passed on. */
const documentOf = (bytes: Buffer): Row["fields"] | undefined => {
  try {
    return deserialize(bytes, { validation: { utf8: false } });
  } catch {
    return undefined;
  }
};

/** Stands in an archive where a document's length would. */
const terminator = -1;
const leastDocument = 5;

/** Cuts bytes into documents and terminators, of which `read` makes rows. */
const framed = (
  condition: Condition,
  read: (frame: Buffer) => Row | undefined,
  isOpen: () => boolean,
  preamble = 0,
): Parser => {
  let isLost = false;
  let toPass = preamble;
  return function* (bytes, last) {
    let at = Math.min(toPass, bytes.length);
    toPass -= at;
    while (!isLost && at + 4 <= bytes.length) {
      const stated = bytes.readInt32LE(at);
      if (stated > maxRowBytes) throw rowTooLarge();
      // Nothing shows where the next document begins.
      isLost = stated < leastDocument && stated !== terminator;
      const end = at + (stated === terminator ? 4 : stated);
      if (isLost || end > bytes.length) break;
      const row = read(bytes.subarray(at, end));
      at = end;
      if (row) yield row;
    }
    if (isLost || (last && (at < bytes.length || isOpen())))
      condition.cut = true;
    return isLost ? bytes.length : at;
  };
};

const rowOf = (place: Place, frame: Buffer, condition: Condition) => {
  const fields = documentOf(frame);
  if (fields) return { database: place.database, table: place.table, fields };
  noteUnreadable(condition, place.table);
  return undefined;
};

/** Reads one collection's file in a mongodump folder. */
export const bsonParser = (place: Place, condition: Condition): Parser =>
  framed(
    condition,
    (frame) => rowOf(place, frame, condition),
    () => false,
  );

const magicLength = 4;

/** Reads `mongodump --archive`: a list of collections, then their documents in turns. */
export const archiveParser = (condition: Condition): Parser => {
  let inList = true;
  let unended = 0;
  let place: Place | undefined;
  const read = (frame: Buffer) => {
    if (frame.length < leastDocument) {
      [inList, place] = [false, undefined];
      return undefined;
    }
    if (place) return rowOf(place, frame, condition);
    const { db, collection, EOF } = documentOf(frame) ?? {};
    const isNamed = typeof db === "string" && typeof collection === "string";
    if (inList) unended += Number(isNamed);
    else {
      place = isNamed
        ? { database: db.slice(0, 256), table: collection.slice(0, 256) }
        : { database: "", table: "" };
      condition.cut ||= !isNamed;
      if (EOF === true) unended--;
    }
    return undefined;
  };
  const isOpen = () => inList || unended > 0 || place !== undefined;
  return framed(condition, read, isOpen, magicLength);
};
