import { serialize } from "bson";

// Backups as the tools write them, with private values in every private place.

export const secrets = ["192.0.2.77", "hunter-secret", "198.51.100.9"];
const [ip, password, forwarded] = secrets;

export const start = 1_600_000_000;

const literal = (value) =>
  typeof value === "string"
    ? `'${value.replace(/['"\\]/g, "\\$&").replaceAll("\n", "\\n")}'`
    : String(value ?? "NULL");

export const tuple = (row) => `(${Object.values(row).map(literal)})`;

export const definition = (name, row) =>
  `CREATE TABLE \`${name}\` (\n${Object.keys(row)
    .map((column) => `  \`${column}\` text DEFAULT NULL,\n`)
    .join("")}  KEY \`k\` (\`a\`(4),\`b\`)\n) ENGINE=InnoDB;\n`;

export const table = (name, rows) =>
  `${definition(name, rows[0])}INSERT INTO \`${name}\` VALUES ${rows.map(tuple)};\n`;

export const opening = "-- MySQL dump 10.13\n/*!40101 SET NAMES utf8mb4 */;\n";
export const closing = "-- Dump completed\n";
export const mysqldump = (...parts) => opening + parts.join("") + closing;

export const vichanRow = (id, thread = null, more = {}) => ({
  id,
  thread,
  subject: null,
  name: "Anonymous",
  body: `post ${id}`,
  body_nomarkup: `post ${id}\n<tinyboard proxy>${forwarded}</tinyboard>`,
  time: start + id,
  bump: start + id,
  files: null,
  password,
  ip,
  sticky: 0,
  ...more,
});

export const vichanFiles = (...names) =>
  JSON.stringify(
    names.map((file) => ({
      file,
      name: file,
      thumb: file,
      tmp_name: password,
    })),
  );

export const lynxchanPost = (threadId, postId, more = {}) => ({
  boardUri: "b",
  threadId,
  ...(postId && { postId }),
  creation: new Date((start + (postId ?? threadId)) * 1000),
  message: `post ${postId ?? threadId}`,
  markdown: `post ${postId ?? threadId}`,
  password,
  clearCache: ip,
  ...more,
});

export const bson = (documents) =>
  Buffer.concat(documents.map((one) => serialize(one)));

/** `mongodump --archive`, in which the collections take turns. */
export const mongoArchive = (db, collections) => {
  const end = Buffer.alloc(4, 0xff);
  const all = Object.entries(collections);
  const turns = Math.max(...all.map(([, documents]) => documents.length));
  return Buffer.concat([
    Buffer.from("6de29981", "hex"),
    bson([
      { version: "0.1" },
      ...all.map(([collection]) => ({ db, collection, metadata: "{}" })),
    ]),
    end,
    ...Array.from({ length: turns + 1 }, (_, turn) =>
      all.flatMap(([collection, documents]) => {
        if (turn > documents.length) return [];
        const header = { db, collection, EOF: turn === documents.length };
        return [bson([header, ...documents.slice(turn, turn + 1)]), end];
      }),
    ).flat(),
  ]);
};
