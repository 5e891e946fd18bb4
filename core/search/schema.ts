import { fileLabels, fileNumbers } from "../query/query.ts";

/** Raise it with any change to what is indexed: another version is rebuilt. */
export const indexVersion = 8;

/**
 * A post's row number is its second, then a slot within it. FTS5 gives rows in
 * that order, so the newest hits are found without reading the others.
 */
export const slots = 2 ** 20;
/** A crowded second spills into the next ones, but never this far. */
export const spill = 64 * slots;

export const firstRowAt = (time: number): number =>
  Math.min(Math.max(Math.floor(time / 1000), 0), 2 ** 33 - 256) * slots;

/** A label as one FTS5 token, which no word can equal. */
export const labelToken = (field: string, value: string): string =>
  `§${field.toLowerCase()}§${value.replace(
    /[^a-z0-9\u00c0-\uffff]/g,
    (sign) => `¤${sign.charCodeAt(0).toString(16).padStart(2, "0")}`,
  )}`;

/** A quote names a number, which may have been that of several posts, or of none. */
export const quoteTarget = (site: string, board: string, id: string): string =>
  JSON.stringify([site, board, id]);

/** Stands for a file's `addressKey`. Its start tells a hash from others well enough. */
export const addressToken = (key: string): string =>
  labelToken("at", key.slice(0, 20).toWellFormed());

/** Every post has it, as FTS5 can only take matches away from others. */
export const everyPost = "§";

const indexes = (table: string, columns: ReadonlyArray<string>, then = "") =>
  columns
    .map(
      (column) =>
        `CREATE INDEX ${table}_${column} ON ${table} (${column}${then}) WHERE ${column} IS NOT NULL;`,
    )
    .join("\n");

/** Has each row of `table` counted in `activity` for as long as it is there. */
const counted = (table: "thread" | "post", place: (row: string) => string) =>
  [
    ["INSERT", "new", 1],
    ["DELETE", "old", -1],
  ]
    .map(
      ([event, row, sign]) => `
CREATE TRIGGER count_${row}_${table} AFTER ${event} ON ${table} BEGIN
  INSERT INTO activity (place, day, ${table}s, public_${table}s)
  VALUES (${place(`${row}`)}, ${row}.date / 86400000, ${sign}, ${sign} * (NOT ${row}.private))
  ON CONFLICT DO UPDATE SET ${table}s = ${table}s + excluded.${table}s,
    public_${table}s = public_${table}s + excluded.public_${table}s;
END;`,
    )
    .join("");

/** `private` rows, and counts without `public_`, are for the archive's owner. */
export const schema = `
CREATE TABLE progress (sequence INTEGER NOT NULL, thread TEXT);
INSERT INTO progress VALUES (0, NULL);

CREATE TABLE thread (
  n INTEGER PRIMARY KEY, ref TEXT UNIQUE, place TEXT, id INTEGER, date INTEGER,
  bumped INTEGER, public_bumped INTEGER, state TEXT, pinned INTEGER, private INTEGER,
  replies INTEGER, public_replies INTEGER, files INTEGER, public_files INTEGER
);
CREATE INDEX list_bumped ON thread (place, pinned, bumped, date);
CREATE INDEX list_public_bumped ON thread (place, pinned, public_bumped, date);
CREATE INDEX list_id ON thread (place, id, date);
CREATE INDEX list_date ON thread (place, date, id);
CREATE INDEX list_replies ON thread (place, replies, date);
CREATE INDEX list_public_replies ON thread (place, public_replies, date);
${indexes("thread", ["bumped", "public_bumped", "replies", "public_replies"])}

CREATE TABLE post (
  n INTEGER PRIMARY KEY, thread INTEGER, reply INTEGER, private INTEGER,
  id INTEGER, score REAL, date INTEGER, tagcount INTEGER,
  written_id TEXT, digest TEXT, labels TEXT
);
CREATE INDEX post_thread ON post (thread, reply);
${indexes("post", ["id", "score", "tagcount"])}

CREATE TABLE file (
  post INTEGER, position INTEGER, private INTEGER,
  ${fileNumbers.map((name) => `${name} REAL`).join(", ")},
  words TEXT, ${fileLabels.map((name) => `${name} TEXT`).join(", ")},
  PRIMARY KEY (post, position)
) WITHOUT ROWID;
${indexes("file", fileNumbers, ", post")}

CREATE TABLE quote (
  post INTEGER, target TEXT, PRIMARY KEY (target, post)
) WITHOUT ROWID;
CREATE INDEX quote_post ON quote (post);

CREATE TABLE activity (
  place TEXT, day INTEGER,
  threads INTEGER DEFAULT 0, public_threads INTEGER DEFAULT 0,
  posts INTEGER DEFAULT 0, public_posts INTEGER DEFAULT 0,
  PRIMARY KEY (place, day)
) WITHOUT ROWID;
${counted("thread", (row) => `${row}.place`)}
${counted("post", (row) => `(SELECT place FROM thread WHERE n = ${row}.thread)`)}
CREATE TRIGGER drop_empty_day AFTER UPDATE ON activity
WHEN new.threads = 0 AND new.posts = 0 BEGIN
  DELETE FROM activity WHERE place = new.place AND day = new.day;
END;

CREATE TABLE tag (
  place TEXT, folded TEXT, name TEXT, category TEXT, uses INTEGER, public_uses INTEGER,
  PRIMARY KEY (place, folded, name, category)
) WITHOUT ROWID;
CREATE INDEX tag_category ON tag (place, category, folded, name);
CREATE INDEX tag_uses ON tag (place, uses DESC, folded, name, category);
CREATE INDEX tag_public_uses ON tag (place, public_uses DESC, folded, name, category);
CREATE TABLE tagged (thread INTEGER PRIMARY KEY, place TEXT, tags TEXT);

CREATE TABLE label (
  n INTEGER PRIMARY KEY, field TEXT, value TEXT, UNIQUE (field, value)
);

CREATE VIRTUAL TABLE text USING fts5 (
  subject, body, filename, labels,
  tokenize = ascii, content = '', contentless_delete = 1
);
INSERT INTO text (text, rank) VALUES ('hashsize', 16777216);

PRAGMA user_version = ${indexVersion};
`;
