import { engines } from "../../adapters/formats/backup/index.ts";
import { splitModifiers } from "../../adapters/formats/backup/vichan.ts";
import { csvParser } from "../../core/import/backup/csv.ts";
import { archiveParser } from "../../core/import/backup/mongo.ts";
import { newCondition } from "../../core/import/backup/rows.ts";
import { sqlParser } from "../../core/import/backup/sql.ts";
import { lynxchanPost, mongoArchive } from "../core/import/backup/dumps.ts";

/** Parses a backup, and reads each post that an engine keeps as a thread. */
const readAll = (parser, bytes: Buffer) =>
  [...parser(newCondition())(bytes, true)].flatMap((row) =>
    engines.map((engine) => {
      const post = engine.keep(row)?.post;
      const source = { ...post, fact: () => undefined };
      return post && engine.thread([post.record], source);
    }),
  );

const archive = mongoArchive("d", {
  threads: [lynxchanPost(1, undefined, { files: [{ path: "/.media/a" }] })],
  posts: [{ board: "b", postId: 1, date: new Date(0), files: [{}] }],
});

/** Scraps of each language, parted by `·`, and what reads a text made of them. */
export const backupSubjects = {
  "SQL dump": [
    "INSERT INTO posts_b (id,thread,time,body,files) VALUES ·(1,NULL,1,'a',·'[{\"file\":\"·\"}]'·'·''·\\·\"·`·(·)·),·,·;·/*·*/·-- ·#·0x·X·NULL·CREATE TABLE t (·USE ·DELIMITER ·$$·-- Dump completed on 2020",
    (text) => readAll(sqlParser, Buffer.from(text)),
  ],
  "CSV dump": [
    'num,subnum,thread_num,timestamp,media_orig\n·1,0,1,·1,0,1,1572744000,·99999999999·,·"·""·\\·\\N·\r·/·%',
    (text) =>
      readAll((condition) => csvParser("b", [], condition), Buffer.from(text)),
  ],
  mongodump: [
    "\xff\xff\xff\xff·\x05\0\0\0·\x01·\x02·\x03·\x04·\x05·\x07·\x09·\x0b·\x12·\x7f·\x80",
    (text) => {
      const bytes = Buffer.from(archive);
      for (let at = 1; at < text.length; at += 4) {
        const place = text.charCodeAt(at - 1) * 31 + at * text.length;
        bytes[place % bytes.length] = text.charCodeAt(at);
      }
      return readAll(archiveParser, bytes);
    },
  ],
  "vichan modifiers": [
    "<tinyboard ·escape ·flag·proxy·>·</tinyboard>·&amp;·&",
    splitModifiers,
  ],
};
