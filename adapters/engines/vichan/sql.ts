import type { Board } from "../../../core/index.ts";
import type { Facts } from "../../kit/imageboard/guide.ts";
import type { Row } from "./rows.ts";

type Value = string | number | null;

const escapes: Record<string, string> = {
  "\0": "\\0",
  "\n": "\\n",
  "\r": "\\r",
  "\u001a": "\\Z",
  "\\": "\\\\",
  "'": "''",
};

/** It stays on one line, and needs the `sql_mode` that the script sets. */
export const literal = (value: Value): string =>
  typeof value === "string"
    ? `'${value.toWellFormed().replace(/[\p{Cc}\\']/gu, (char) => escapes[char] ?? char)}'`
    : String(value ?? "NULL");

/** As vichan 5.2 defines them, and in its order: it inserts by position. */
const columns: Record<keyof Row | "password" | "slug", string> = {
  id: "int unsigned NOT NULL AUTO_INCREMENT",
  thread: "int",
  subject: "varchar(100)",
  email: "varchar(30)",
  name: "varchar(35)",
  trip: "varchar(15)",
  capcode: "varchar(50)",
  body: "text NOT NULL",
  body_nomarkup: "text",
  time: "int NOT NULL",
  bump: "int",
  files: "text",
  num_files: "int DEFAULT 0",
  filehash: "text CHARACTER SET ascii",
  password: "varchar(64)",
  ip: "varchar(39) CHARACTER SET ascii NOT NULL",
  sticky: "int NOT NULL",
  locked: "int NOT NULL",
  cycle: "int NOT NULL",
  sage: "int NOT NULL",
  embed: "text",
  slug: "varchar(256)",
};
const names = Object.keys(columns).filter(
  (name): name is keyof Row => name !== "password" && name !== "slug",
);
const nameList = names.map((name) => `\`${name}\``).join(", ");

/** The columns that another engine's posts can outgrow. */
const narrow = names.filter((name) =>
  /^(?:varchar\(\d+\)|text|text NOT NULL)$/.test(columns[name]),
);

const creation = (table: string): string =>
  `CREATE TABLE IF NOT EXISTS ${table} (${[
    ...Object.entries(columns).map(([name, type]) => `\`${name}\` ${type}`),
    "UNIQUE KEY id (id), KEY thread_id (thread, id), KEY filehash (filehash(40))",
    "KEY time (time), KEY ip (ip), KEY list_threads (thread, sticky, bump)",
  ].join(", ")}) ENGINE = InnoDB DEFAULT CHARSET = utf8mb4`;

const widened = (name: keyof Row): string =>
  columns[name].replace(/^\S+/, "mediumtext");

export const opening = `-- Posts wait in temporary tables until the checks at the end have passed.
SET NAMES utf8mb4;
SET SESSION sql_mode = 'STRICT_ALL_TABLES';
CREATE TEMPORARY TABLE bump_posts (
${names.map((name) => `  \`${name}\` ${narrow.includes(name) ? widened(name) : columns[name]},`).join("\n")}
  PRIMARY KEY (id)
) DEFAULT CHARSET = utf8mb4;
CREATE TEMPORARY TABLE bump_cites (
  post int NOT NULL, target_board varchar(58) NOT NULL, target int NOT NULL
) DEFAULT CHARSET = utf8mb4;
`;

/** Far below the smallest default of `max_allowed_packet`. */
const statementLength = 200_000;

const inserts = (table: string, rows: ReadonlyArray<Value[]>): string => {
  const statements: string[] = [];
  let values = "";
  for (const [at, row] of rows.entries()) {
    values += `${values && ","}\n(${row.map(literal).join(",")})`;
    if (values.length < statementLength && at < rows.length - 1) continue;
    statements.push(`INSERT INTO ${table} VALUES${values};\n`);
    values = "";
  }
  return statements.join("");
};

export const stage = (
  rows: ReadonlyArray<Row>,
  cites: ReadonlyArray<[post: number, board: string, target: number]>,
): string =>
  inserts(
    "bump_posts",
    rows.map((row) => names.map((name) => row[name])),
  ) + inserts("bump_cites", cites);

/** Runs `statement` only if `condition` holds, with no stored procedure. */
const onlyIf = (condition: string, statement: string): string =>
  `SET @statement = IF(${condition},
  ${literal(statement)}, 'DO 0');
PREPARE bump_step FROM @statement;
EXECUTE bump_step;`;

/** MySQL has no other way to fail with a message outside a procedure. */
const refuseUnless = (condition: string, message: string): string =>
  `SET @ok = @ok AND ${condition};
SET SESSION sql_mode = IF(${condition}, @@sql_mode, CONCAT(${message}));`;

/** A `tinytext` holds 255 bytes. */
export const tiny = (text: string): string =>
  Buffer.from(text)
    .toString("utf8", 0, 252)
    .replace(/\ufffd$/, "");

/** Every write is conditional too, for clients that go on after an error. */
export const closing = (
  { uri, highest }: Facts,
  staged: number,
  board: Board,
  prefix: string,
): string => {
  const table = `\`${prefix}posts_${uri}\``;
  const inSchema = `table_schema = DATABASE() AND table_name = '${prefix}posts_${uri}'`;
  const held = `${table} held`;
  const same = "held.time = new.time AND held.thread <=> new.thread";
  const widen = (name: keyof Row) => {
    const length = columns[name].startsWith("text") ? "LENGTH" : "CHAR_LENGTH";
    return onlyIf(
      `@ok AND (SELECT MAX(${length}(\`${name}\`)) FROM bump_posts) > (
  SELECT character_maximum_length FROM information_schema.columns
  WHERE ${inSchema} AND column_name = '${name}')`,
      `ALTER TABLE ${table} MODIFY \`${name}\` ${widened(name)}`,
    );
  };
  const subtitle = board.description ? tiny(board.description) : null;
  return `
-- Fails here if this is not a vichan database.
SET @ok = (SELECT COUNT(*) >= 0 FROM \`${prefix}boards\`);
${refuseUnless(
  `(SELECT COUNT(*) FROM bump_posts) = ${staged}`,
  "'Nothing was changed: not every post could be read. Load the whole file in one session.'",
)}
${onlyIf("@ok", creation(table))}

-- A row with the same number, time and thread is the same post.
SET @clashes = (SELECT COUNT(*) FROM bump_posts new JOIN ${held} USING (id)
  WHERE NOT (${same}));
SET @last = (SELECT MAX(id) FROM ${table});
${refuseUnless(
  "@clashes = 0",
  `'Nothing was changed: ', @clashes,
  ' of these numbers belong to other posts. Export again with --offset ', @last, ' or more.'`,
)}

-- A column is widened only if a post would not fit.
${narrow.map(widen).join("\n")}

START TRANSACTION;
INSERT IGNORE INTO \`${prefix}boards\` (uri, title, subtitle)
  SELECT '${uri}', ${literal(tiny(board.title ?? board.id))}, ${literal(subtitle)} FROM DUAL WHERE @ok;
UPDATE ${held} JOIN bump_posts new USING (id) SET held.bump = new.bump
  WHERE @ok AND ${same} AND held.bump < new.bump;
DELETE new FROM bump_posts new JOIN ${held} USING (id) WHERE ${same};
INSERT INTO ${table} (${nameList}, \`password\`)
  SELECT ${nameList}, LEFT(SHA2(CONCAT(RAND(), UUID()), 256), 20) FROM bump_posts WHERE @ok;
SET @added = ROW_COUNT();
INSERT INTO \`${prefix}cites\` (board, post, target_board, target)
  SELECT '${uri}', post, target_board, target FROM bump_cites
  JOIN bump_posts ON id = post WHERE @ok;
COMMIT;

-- New posts must not take the number of a post that the bundle leaves out.
${onlyIf(
  `@ok AND ${highest} >= (SELECT auto_increment FROM information_schema.tables
  WHERE ${inSchema})`,
  `ALTER TABLE ${table} AUTO_INCREMENT = ${highest + 1}`,
)}
DROP TEMPORARY TABLE bump_posts, bump_cites;
SELECT CONCAT('/${uri}/: added ', @added, ' posts.') AS '';
`;
};
