import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import sharp from "sharp";
import { describe, expect, test } from "vitest";
import { exporter as jschan } from "../../../../adapters/engines/jschan/exporter.ts";
import { exporter as lynxchan } from "../../../../adapters/engines/lynxchan/exporter.ts";
import { exporter as vichan } from "../../../../adapters/engines/vichan/exporter.ts";
import { picture } from "../../../../cli/demo/picture.ts";
import { bytesOf } from "../../../../core/export/container.ts";
import { openView } from "../../../../core/export/view.ts";
import { engines } from "../../../sites/engines.ts";
import { pictureFile } from "../../../sites/model.ts";
import { serveSite } from "../../../sites/site.ts";
import {
  file,
  inArchive,
  post,
  seed,
  thread,
} from "../../../support/archive.ts";
import { newUser } from "../../../support/command.ts";
import { lacksProgram } from "../../../support/needs.ts";
import {
  exportTo,
  filesIn,
  serveFolder,
  sha256,
  userWithBoard,
} from "./exported.ts";

const exporters = { vichan, lynxchan, jschan };
const formats = Object.keys(exporters);

const typed = {
  vichan: "==Title==\n'''bold''' ''italic'' **spoiler**",
  lynxchan: "==Title==\n'''bold''' ''italic'' **spoiler** __under__ ~~out~~",
  jschan: "==Title==\n''bold'' **italic** ||spoiler|| __under__ `mono`\n<pink",
};

const comparable = (record) => ({
  ...Object.fromEntries(
    "thread id name trip subject email text body quotes sticky locked"
      .split(" ")
      .map((key) => [key, record[key]]),
  ),
  second: record.time.slice(0, 19),
  country: record.flag?.code,
  files: record.files.map(({ name, sha256, state, spoiler }) => ({
    name,
    sha256,
    state,
    spoiler,
  })),
});

test.each(engines.map((engine) => [engine.name, engine]))(
  "a board of %s, mirrored again from each engine's tree, is the same",
  async (name, engine) => {
    const site = await serveSite(engine);
    const first = site.post("b", {
      subject: "Tom & <Jerry>",
      name: "Alice",
      trip: "!0WsIEmknHQ",
      text: typed[name],
      flag: { code: "FI", name: "Finland" },
      files: [pictureFile(1), pictureFile(2, { spoiler: true })],
    });
    const reply = site.post("b", {
      thread: first.no,
      email: "sage",
      text: `>>${first.no}\n>green <b> &amp; 写真\n\nhttps://example.org/a?b=1&c=2`,
      files: [{ name: "notes.txt", bytes: Buffer.from("notes") }],
    });
    for (let more = 0; more < 11; more++) {
      site.post("b", { text: `>>${reply.no}`, files: [pictureFile(more % 3)] });
    }
    site.setFlags("b", first.no, { sticky: true, locked: true });
    const user = newUser();
    await user.ok("mirror", site.boardUrl("b"), "--rate", "0");
    const source = (await user.records(`${site.host}/b`)).map(comparable);
    expect(source).toHaveLength(13);
    expect(source[12].quotes).toEqual([String(reply.no)]);
    expect(source[0].body.map(({ type }) => type)).toEqual(
      expect.arrayContaining(["heading", "bold", "italic", "spoiler"]),
    );
    for (const format of formats) {
      const { out } = await exportTo(user, `${site.host}/b`, format);
      const tree = await serveFolder(out);
      // The site's root: the tree's board list has to lead to the board.
      await user.ok("mirror", tree.url, "--rate", "0");
      const copy = await user.records(`${tree.host}/b`);
      expect(copy.map(comparable), format).toEqual(source);
    }
  },
);

describe.each(formats)("the %s tree", (format) => {
  const answers = (user, paths, includeDeleted = false) =>
    inArchive(
      user.archive,
      Effect.forEach(paths, (path) =>
        Effect.gen(function* () {
          const ref = { site: "old.example", board: "b" };
          const view = yield* openView(ref, { includeDeleted });
          const entry = yield* exporters[format].answer(view, path);
          const chunks = entry && (yield* Stream.runCollect(bytesOf(entry)));
          return chunks && Buffer.concat([...chunks]);
        }),
      ),
    );

  test("is answered live with the same bytes, and without what was removed", async () => {
    const user = await userWithBoard();
    const tree = await exportTo(user, "old.example/b", format);
    const whole = await exportTo(
      user,
      "old.example/b",
      format,
      "--include-deleted",
    );
    const own = tree.paths.filter((path) => !/^(boards|index)\./.test(path));
    expect(await answers(user, own)).toEqual(own.map(tree.read));

    const secret = whole.paths.filter((path) => !tree.paths.includes(path));
    expect(secret).toHaveLength(2);
    expect(await answers(user, secret, true)).toEqual(secret.map(whole.read));
    const absent = [
      ...secret,
      "b/res/2.json",
      "b/thread/2.json",
      "b/9.json",
      "b/res/01.json",
      "other/catalog.json",
      "constructor",
      "",
    ];
    expect((await answers(user, absent)).filter(Boolean)).toEqual([]);
    expect(tree.paths.map(tree.read).join()).not.toContain("secret");

    const list = tree.paths.find((path) => path.startsWith("boards."));
    expect(String(await answers(user, [list]))).toContain('"other"');
  });

  test("has no file that a web server would run, and no enlarged thumbnail", async () => {
    const user = await userWithBoard();
    const create = { width: 30, height: 20, channels: 3, background: "red" };
    const small = await sharp({ create }).png().toBuffer();
    const files = [file("small.png", small)];
    await inArchive(
      user.archive,
      seed("old.example/c", [thread([post(1, "", { files })])]),
    );
    const board = await exportTo(user, "old.example/b", format);
    expect(board.paths.filter((path) => /\.(php|bin)$/.test(path))).toEqual([
      expect.stringMatching(/\.bin$/),
    ]);
    expect(board.lost).toMatchObject({
      "file types unsafe to serve (kept as .bin)": ["5"],
      "files that are pending in the archive": ["4"],
      "links to posts that are not in the export (kept as text)": ["4"],
    });
    const { paths, read } = await exportTo(user, "old.example/c", format);
    const thumbnail = paths.find((path) => /thumb\/|\/t_/.test(path));
    expect(await sharp(read(thumbnail)).metadata()).toMatchObject({
      width: 30,
      height: 20,
    });
  });
});

test.skipIf(lacksProgram("gallery-dl")).each(["vichan", "lynxchan"])(
  "gallery-dl downloads every file from the %s tree",
  async (format) => {
    const user = await userWithBoard();
    const tree = await serveFolder(
      (await exportTo(user, "old.example/b", format)).out,
    );
    const root = tree.url.replace(/\/$/, "");
    const into = join(user.home, "downloads");
    await promisify(execFile)(
      "gallery-dl",
      [
        "--config-ignore",
        ...["-o", `extractor.${format}.mine.root=${root}`],
        ...["-d", into, `${root}/b/`],
      ],
      { env: { PATH: process.env.PATH, HOME: user.home } },
    );
    const got = filesIn(into).map((path) => readFileSync(join(into, path)));
    const stored = [1, 1, 2].map((seed) => picture(seed));
    expect(got.map(sha256).sort()).toEqual(
      [...stored, "<?php echo 1;", "plain notes"].map(sha256).sort(),
    );
  },
);
