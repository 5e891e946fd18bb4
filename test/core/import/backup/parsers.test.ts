import { expect, test } from "vitest";
import { splitModifiers } from "../../../../adapters/formats/backup/vichan.ts";
import { csvParser } from "../../../../core/import/backup/csv.ts";
import { archiveParser } from "../../../../core/import/backup/mongo.ts";
import { newCondition, rowsIn } from "../../../../core/import/backup/rows.ts";
import { sqlParser } from "../../../../core/import/backup/sql.ts";
import { mongoArchive, mysqldump, table } from "./dumps.ts";

const read = async (makeParser, ...chunks) => {
  const condition = newCondition();
  const rows = [];
  const bytes = chunks.map((chunk) => Buffer.from(chunk));
  for await (const row of rowsIn(bytes, makeParser(condition), condition))
    rows.push([row.database, row.table, { ...row.fields }]);
  return { rows, ...condition };
};

const phpMyAdmin = Buffer.concat([
  Buffer.from(`\ufeff-- phpMyAdmin SQL Dump
-- Generation Time: Mar 04, 2021 at 05:06 PM
START TRANSACTION;
/*!40101 SET NAMES utf8 */;
USE \`site\`;
DELIMITER $$
CREATE PROCEDURE p() BEGIN SET @a = 1; INSERT INTO t (a) VALUES (n); END$$
DELIMITER ;
# INSERT INTO t (a) VALUES (0);
CREATE TABLE IF NOT EXISTS \`t\` (\`a\` decimal(3,0), \`key\` enum('x','y'), KEY (a));
INSERT INTO \`t\` (\`key\`, \`a\`) VALUES
('it''s \\'),(;\\\\', -1.5),
(0xc3a9, NULL), (_binary '/* -- \\r\\n\\0', X'41');
insert ignore into other.\`u\`\`\` (a) value ("写");
CREATE TABLE old (a text) DEFAULT CHARSET=latin1;
REPLACE INTO old VALUES ('Ã©â€¦'),('é'),(1,2),('`),
  Buffer.from([0xe9, 0x85]),
  Buffer.from("');\nCOMMIT;"),
]);

const csv = (condition) => csvParser("b", [["x"], ["n", "text"]], condition);

test.each([
  [
    "SQL",
    sqlParser,
    phpMyAdmin,
    {
      rows: [
        ["site", "t", { a: -1.5, key: "it's '),(;\\" }],
        ["site", "t", { a: null, key: "é" }],
        ["site", "t", { a: "A", key: "/* -- \r\n\0" }],
        ["other", "u`", { a: "写" }],
        ["site", "old", { a: "é…" }],
        ["site", "old", { a: "é" }],
        ["site", "old", { a: "é…" }],
      ],
      unreadable: new Map([["old", 1]]),
      made: Date.parse("2021-03-04T03:06Z"),
    },
  ],
  [
    "CSV",
    csv,
    Buffer.from('"1","a,\\"\\\n写"\r\n"2",\\N\n"3"\n"4","\\\\N"'),
    {
      rows: [
        ["", "b", { n: "1", text: 'a,"\n写' }],
        ["", "b", { n: "2", text: null }],
        ["", "b", { n: "4", text: "\\N" }],
      ],
      unreadable: new Map([["b", 1]]),
    },
  ],
  [
    "an archive",
    archiveParser,
    mongoArchive("db", { a: [{ n: 1 }, { n: 2 }], b: [{ n: 3 }], c: [] }),
    {
      rows: [
        ["db", "a", { n: 1 }],
        ["db", "b", { n: 3 }],
        ["db", "a", { n: 2 }],
      ],
    },
  ],
])("%s reads alike wherever its chunks end", async (_, parser, bytes, want) => {
  for (let at = 0; at < bytes.length; at++) {
    expect(
      await read(parser, bytes.subarray(0, at), bytes.subarray(at)),
      `split at ${at}`,
    ).toEqual({ ...newCondition(), ...want });
  }
});

test.each([
  ["SQL", sqlParser, mysqldump(table("t", [{ a: "x" }, { a: 22 }])), 20, 2],
  ["an archive", archiveParser, mongoArchive("d", { t: [{ a: 1 }] }), 4, 0],
])("%s that ends early says so", async (_, parser, dump, first, spare) => {
  const bytes = Buffer.from(dump);
  const { rows } = await read(parser, bytes);
  for (let at = first; at < bytes.length - spare; at++) {
    const part = await read(parser, bytes.subarray(0, at));
    expect(part.cut, `cut at ${at}`).toBe(true);
    expect(part.rows).toEqual(rows.slice(0, part.rows.length));
  }
});

test("only public modifiers are kept, and typed ones stay text", () => {
  expect(
    splitModifiers(
      "<tinyboard escape proxy>a</tinyboard>\n<tinyboard flag alt>A &amp; B</tinyboard>\n<tinyboard ocr>b</tinyboard>\n<tinyboard tag>c\n<tinyboard proxy>192.0.2",
    ),
  ).toEqual({
    text: "<tinyboard proxy>a</tinyboard>",
    modifiers: { "flag alt": "A & B", tag: "c\n" },
  });
});
