import type { BoardFacts } from "../../kit/bundle/guide.ts";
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
  board varbinary(255) NOT NULL,
${names.map((name) => `  \`${name}\` ${narrow.includes(name) ? widened(name) : columns[name].replace(" AUTO_INCREMENT", "")},`).join("\n")}
  fate enum('new', 'there', 'moved', 'clash') NOT NULL,
  PRIMARY KEY (board, id)
) DEFAULT CHARSET = utf8mb4;
CREATE TEMPORARY TABLE bump_cites (
  board varbinary(255) NOT NULL, post int NOT NULL,
  target_board varchar(58) NOT NULL, target int NOT NULL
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
  uri: string,
  rows: ReadonlyArray<Row>,
  cites: ReadonlyArray<[post: number, board: string, target: number]>,
): string =>
  inserts(
    "bump_posts",
    rows.map((row) => [uri, ...names.map((name) => row[name]), "new"]),
  ) +
  inserts(
    "bump_cites",
    cites.map((cite) => [uri, ...cite]),
  );

const run = (statement: string): string => `SET @statement = ${statement};
PREPARE bump_step FROM @statement;
EXECUTE bump_step;`;

/** Runs `statement` only if `condition` holds, with no stored procedure. */
const onlyIf = (condition: string, statement: string): string =>
  run(`IF(${condition},\n  ${literal(statement)}, 'DO 0')`);

/** MySQL has no other way to fail with a message outside a procedure. */
const refuseUnless = (condition: string, message: string): string =>
  `SET @ok = @ok AND ${condition};
SET SESSION sql_mode = IF(${condition}, @@sql_mode, CONCAT(${message}));`;

const lookalikes: Record<string, string> = { "<": "‹", ">": "›", '"': "”" };

/**
 * A board's title or subtitle. vichan escapes them on some pages and not on
 * others, so they hold no character that needs it. A `tinytext` holds 255 bytes.
 */
export const titleText = (text: string): string =>
  Buffer.from(text.replace(/[<>"]/g, (char) => lookalikes[char] ?? ""))
    .toString("utf8", 0, 252)
    .replace(/\ufffd$/, "");

/** Lines of load.sql that install.php goes by. */
export const firstWrite = "-- Nothing above this line changes the site.";
export const lastLine = "-- The end.";

/** The statements for one board, in each step of the load. */
const stepsFor = (board: BoardFacts, prefix: string) => {
  const { uri, highest } = board;
  const table = `\`${prefix}posts_${uri}\``;
  const inSchema = `table_schema = DATABASE() AND table_name = '${prefix}posts_${uri}'`;
  const exists = `EXISTS (SELECT 1 FROM information_schema.tables WHERE ${inSchema})`;
  const joined = `${table} held JOIN bump_posts new ON new.board = '${uri}' AND new.id = held.id`;
  const staged = (fate: string) =>
    `FROM bump_posts WHERE board = '${uri}' AND fate = '${fate}'`;
  const widen = (name: keyof Row) => {
    const length = columns[name].startsWith("text") ? "LENGTH" : "CHAR_LENGTH";
    return `${onlyIf(
      `@ok AND (SELECT MAX(${length}(\`${name}\`)) ${staged("new")}) > (
  SELECT character_maximum_length FROM information_schema.columns
  WHERE ${inSchema} AND column_name = '${name}')`,
      `ALTER TABLE ${table} MODIFY \`${name}\` ${widened(name)}`,
    )}
SET @widened = CONCAT(@widened, IF(@statement = 'DO 0', '', ' ${name}'));`;
  };
  const subtitle = board.description ? titleText(board.description) : null;
  return {
    compare: onlyIf(
      exists,
      `UPDATE ${joined} SET new.fate = IF(held.time = new.time AND held.thread <=> new.thread, 'there', 'clash')`,
    ),
    lastNumber: onlyIf(
      `EXISTS (SELECT 1 ${staged("clash")})`,
      `SET @last = GREATEST(@last, (SELECT MAX(id) FROM ${table}))`,
    ),
    write: `${onlyIf("@ok", creation(table))}
-- New posts must not take one of the bundle's numbers, used or left out.
${onlyIf(
  `@ok AND ${highest} >= (SELECT auto_increment FROM information_schema.tables
  WHERE ${inSchema})`,
  `ALTER TABLE ${table} AUTO_INCREMENT = ${highest + 1}`,
)}
-- A column is widened only if a post would not fit.
SET @widened = '';
${narrow.map(widen).join("\n")}
START TRANSACTION;
INSERT IGNORE INTO \`${prefix}boards\` (uri, title, subtitle)
  SELECT '${uri}', ${literal(titleText(board.title))}, ${literal(subtitle)} FROM DUAL WHERE @ok;
UPDATE ${joined} SET held.bump = new.bump
  WHERE @ok AND new.fate = 'there' AND held.bump < new.bump;
INSERT INTO ${table} (${nameList}, \`password\`)
  SELECT ${nameList}, LEFT(SHA2(CONCAT(RAND(), UUID()), 256), 20) ${staged("new")} AND @ok;
SET @added = ROW_COUNT();
INSERT INTO \`${prefix}cites\` (board, post, target_board, target)
  SELECT '${uri}', post, target_board, target FROM bump_cites JOIN bump_posts USING (board)
  WHERE board = '${uri}' AND id = post AND fate = 'new' AND @ok;
COMMIT;
SELECT CONCAT('/${uri}/: added ', @added, ' posts.',
  IF(@widened = '', '', CONCAT(' Widened these columns:', @widened, '.')),
  IF(COUNT(*) > 0, CONCAT(' ', COUNT(*), ' stay where staff have moved them.'), '')) AS '' ${staged("moved")};
`,
  };
};

/** A moved post has a new number, but keeps its time and the address that it was given. */
const findMoved = (prefix: string): string =>
  `SET SESSION group_concat_max_len = 16777216;
${run(`(SELECT CONCAT('UPDATE bump_posts new SET fate = ''moved'' WHERE fate <> ''there'' AND (',
  COALESCE(GROUP_CONCAT('EXISTS (SELECT 1 FROM \`${prefix}posts_', uri,
    '\` held WHERE held.ip = new.ip AND held.time = new.time AND NOT (new.board = ', QUOTE(uri),
    ' AND COALESCE(held.thread, held.id) = COALESCE(new.thread, new.id)))' SEPARATOR ' OR '), '0'), ')')
  FROM \`${prefix}boards\`)`)}
CREATE TEMPORARY TABLE bump_moved (PRIMARY KEY (board, id))
  SELECT board, id FROM bump_posts WHERE fate = 'moved' AND thread IS NULL;
UPDATE bump_posts new JOIN bump_moved moved ON moved.board = new.board AND moved.id = new.thread
  SET fate = 'moved';`;

/** Every write is conditional too, for clients that go on after an error. */
export const closing = (
  boards: ReadonlyArray<BoardFacts>,
  staged: number,
  prefix: string,
): string => {
  const steps = boards.map((board) => stepsFor(board, prefix));
  const all = (step: keyof ReturnType<typeof stepsFor>) =>
    steps.map((one) => one[step]).join("\n");
  return `
-- Fails here if this is not a vichan database.
SET @ok = (SELECT COUNT(*) >= 0 FROM \`${prefix}boards\`);
UPDATE bump_posts SET name = COALESCE(@anonymous, 'Anonymous') WHERE name IS NULL;
-- A row with the same number, time and thread is the same post.
${all("compare")}
${findMoved(prefix)}

${firstWrite}
${refuseUnless(
  `(SELECT COUNT(*) FROM bump_posts) = ${staged}`,
  "'Nothing was changed: not every post could be read. Load the whole file in one session.'",
)}
SET @clashes = (SELECT COUNT(*) FROM bump_posts WHERE fate = 'clash'), @last = 0;
${all("lastNumber")}
${refuseUnless(
  "@clashes = 0",
  `'Nothing was changed: ', @clashes,
  ' of these numbers belong to other posts. Export again with --offset ', @last, ' or more.'`,
)}

${all("write")}
DROP TEMPORARY TABLE bump_posts, bump_cites, bump_moved;
${lastLine}
`;
};
