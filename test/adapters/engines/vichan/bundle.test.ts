import { execFileSync } from "node:child_process";
import {
  existsSync,
  readFileSync,
  rmSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import sharp from "sharp";
import { beforeAll, describe, expect, test } from "vitest";
import { parseBody } from "../../../../adapters/engines/vichan/markup.ts";
import { literal } from "../../../../adapters/engines/vichan/sql.ts";
import { picture } from "../../../../cli/demo/picture.ts";
import { plainText } from "../../../../core/model/text.ts";
import {
  epoch,
  inArchive,
  post,
  seed,
  thread,
} from "../../../support/archive.ts";
import { newUser } from "../../../support/command.ts";
import { lacksProgram } from "../../../support/needs.ts";
import { seeded } from "../../../support/random.ts";
import { scratch } from "../../../support/scratch.ts";
import {
  exportTo,
  nasty,
  userWithBoard,
} from "../../kit/imageboard/exported.ts";
import { contentsOf, install } from "../../kit/imageboard/installing.ts";
import { installedVichan } from "./installed.ts";
import { startMariadb } from "./mariadb.ts";

const siteTables = (prefix = "") => `
  CREATE TABLE ${prefix}boards (uri varchar(58) PRIMARY KEY, title tinytext NOT NULL, subtitle tinytext);
  CREATE TABLE ${prefix}cites (board varchar(58) NOT NULL, post int NOT NULL,
    target_board varchar(58) NOT NULL, target int NOT NULL);`;

const boardTable = `
  INSERT INTO boards VALUES ('b', 'Theirs', NULL);
  CREATE TABLE posts_b (id int unsigned NOT NULL AUTO_INCREMENT UNIQUE, thread int,
    subject varchar(100), email varchar(30), name varchar(35), trip varchar(15),
    capcode varchar(50), body text NOT NULL, body_nomarkup text, time int NOT NULL,
    bump int, files text, num_files int, filehash text, password varchar(64),
    ip varchar(39) NOT NULL, sticky int NOT NULL, locked int NOT NULL,
    cycle int NOT NULL, sage int NOT NULL, embed text, slug varchar(256));`;

/** As the engine posts: by position, with no names of columns. */
const livePost = `INSERT INTO posts_b VALUES (NULL, NULL, NULL, NULL, 'Stranger', NULL, NULL,
  'theirs', 'theirs', 1700000000, 1700000000, NULL, 0, NULL, REPEAT('a', 64), '127.0.0.1', 0, 0, 0, 0, NULL, NULL);`;

describe.skipIf(lacksProgram("mariadbd"))("the SQL bundle", () => {
  let mariadb;
  let databases = 0;
  beforeAll(async () => {
    mariadb = await startMariadb();
    return mariadb.stop;
  });

  const newSite = (schema: string) => {
    const name = `site${++databases}`;
    const run = (sql: string) => {
      const flags = ["--default-character-set=utf8mb4", "-N", "--raw"];
      const { status, stdout, stderr } = mariadb.client(sql, ...flags, name);
      if (status !== 0) throw new Error(stderr);
      return stdout.trim();
    };
    mariadb.client(`CREATE DATABASE ${name} CHARACTER SET utf8mb4`);
    run(schema);
    const rows = (table: string, columns: string) => {
      const pairs = columns.split(" ").map((one) => `'${one}', \`${one}\``);
      const lines = run(`SELECT JSON_OBJECT(${pairs}) FROM ${table}`);
      return lines
        .split("\n")
        .filter(Boolean)
        .map((line) => JSON.parse(line));
    };
    const load = (bundle, ...flags) =>
      mariadb.client(bundle.read("load.sql"), ...flags, name);
    return { name, run, rows, load };
  };
  const everything = "CHECKSUM TABLE posts_b, boards, cites";

  test("loads by its own guide, and a second time changes nothing", async () => {
    const bundle = await exportTo(
      await userWithBoard(),
      "old.example/b",
      "vichan-sql",
    );
    const site = newSite(siteTables());
    const root = scratch();
    writeFileSync(join(root, "main.js"), "");
    const commands = [
      ...String(bundle.read("README.md")).matchAll(/```sh\n(.*?)```/gs),
    ]
      .map(([, block]) => block)
      .join("")
      .replace(/^SITE=.*/m, `SITE=${root}`)
      .replace(/^DB=.*/m, `DB=${site.name}`)
      .replace(/^mariadb/m, mariadb.command);
    const said = execFileSync("sh", ["-ec", commands], { cwd: bundle.out });
    expect(String(said)).toContain("/b/: added 6 posts.");

    const posts = site.rows(
      "posts_b ORDER BY id",
      "id thread subject name trip capcode email body body_nomarkup time bump files num_files sticky locked password",
    );
    const minute = (count: number) => epoch / 1000 + count * 60;
    expect(posts).toMatchObject([
      {
        id: 1,
        thread: null,
        subject: "Rules & <more>",
        trip: "!0WsIEmknHQ",
        capcode: "Admin",
        body: "<strong>Be kind</strong>",
        body_nomarkup:
          "'''Be kind'''<tinyboard flag>fi</tinyboard><tinyboard flag alt>Finland</tinyboard>",
        time: minute(1),
        sticky: 1,
        locked: 1,
        num_files: 2,
      },
      { id: 2, thread: 1, name: nasty, time: minute(2) },
      { id: 4, thread: 1, email: "sage", num_files: 1 },
      { id: 5, thread: null, bump: minute(6) },
      { id: 6 },
      { id: 7 },
    ]);
    expect(plainText(parseBody(posts[1].body))).toBe(`>>1\n${nasty}`);
    expect(posts[1].body_nomarkup).not.toContain("<tinyboard");
    // vichan decodes a modifier once, and prints the result as HTML.
    expect(posts[2].body_nomarkup).toContain("&amp;lt;b&amp;gt;Banned");
    expect(new Set(posts.map((one) => one.password)).size).toBe(6);
    expect(site.run("SELECT post, target FROM cites ORDER BY 1")).toBe(
      "2\t1\n4\t2\n6\t2",
    );
    expect(site.run("SELECT title FROM boards")).toBe("Bob's ‹board›");

    const [shown, hidden] = JSON.parse(posts[0].files);
    const [again] = JSON.parse(posts[2].files);
    const stored = (path: string) => readFileSync(join(root, "b", path));
    expect(hidden.thumb).toBe("spoiler");
    expect(again.file).not.toBe(shown.file);
    expect(
      [shown, hidden, again].map((one) => stored(`src/${one.file}`)),
    ).toEqual([1, 2, 1].map((seed) => Buffer.from(picture(seed))));
    expect(
      await sharp(stored(`thumb/${shown.thumb}`)).metadata(),
    ).toMatchObject({
      width: shown.thumbwidth,
      height: shown.thumbheight,
    });
    expect(bundle.json("losses.json")).toContainEqual({
      what: "files that are pending in the archive",
      count: 1,
      where: ["4"],
    });

    const before = site.run(everything);
    expect(site.load(bundle).stdout).toContain("added 0 posts");
    expect(site.run(everything)).toBe(before);
    expect(site.run(`${livePost} SELECT LAST_INSERT_ID()`)).toBe("8");
  });

  test("never touches the target's posts, and names an offset that works", async () => {
    const user = await userWithBoard();
    const site = newSite(siteTables() + boardTable + livePost + livePost);
    const before = site.run(everything);
    const clashing = await exportTo(user, "old.example/b", "vichan-sql");
    const refused = site.load(clashing);
    expect(refused.status).toBe(1);
    expect(refused.stderr).toContain(
      "2 of these numbers belong to other posts. Export again with --offset 2",
    );
    site.load(clashing, "--force");
    expect(site.run(everything)).toBe(before);

    const moved = await exportTo(
      user,
      "old.example/b",
      "vichan-sql",
      "--offset",
      "2",
    );
    expect(site.load(moved).status).toBe(0);
    expect(site.run("SELECT id FROM posts_b WHERE body = 'theirs'")).toBe(
      "1\n2",
    );
    expect(site.run("SELECT title FROM boards")).toBe("Theirs");
    expect(site.run("SELECT body FROM posts_b WHERE id = 6")).toBe(
      `&gt;&gt;3<br/><a onclick="highlightReply('4', event);" href="/b/res/3.html#4">&gt;&gt;4</a>`,
    );
  });

  test("a later export adds what is new, and keeps a removed post's number free", async () => {
    const user = newUser();
    const site = newSite(siteTables("old_"));
    const flags = ["--table-prefix", "old_", "--site-root", "/forum"];
    const load = async (...posts) => {
      await inArchive(user.archive, seed("old.example/b", [thread(posts)]));
      return site.load(
        await exportTo(user, "old.example/b", "vichan-sql", ...flags),
      ).stdout;
    };
    const long = "写".repeat(30_000);
    const second = post(2, "", { body: [{ type: "postLink", id: "1" }] });
    expect(await load(post(1, long))).toContain("added 1 posts");
    await inArchive(
      user.archive,
      seed("old.example/b", [thread([post(1, long), second, post(9)])]),
    );
    expect(await load(post(1, long), second)).toContain("added 1 posts");
    const [opening, reply] = site.rows(
      "old_posts_b ORDER BY id",
      "body bump time",
    );
    expect(opening.body).toBe(long);
    expect(opening.bump).toBeGreaterThanOrEqual(reply.time);
    expect(reply.body).toContain('href="/forum/b/res/1.html#1"');
    const next = `${livePost.replace("posts_b", "old_posts_b")} SELECT LAST_INSERT_ID()`;
    expect(site.run(next)).toBe("10");
  });

  test("a title is no HTML, and a post with no name has the usual one", async () => {
    const user = newUser();
    const posts = [
      post(1, "", { name: null }),
      post(2, "", { name: null, trip: "!x" }),
    ];
    const odd = '"><script>alert(1)</script>';
    await inArchive(
      user.archive,
      seed("old.example/b", [thread(posts)], { title: odd, description: odd }),
    );
    const bundle = await exportTo(user, "old.example/b", "vichan-sql");
    const site = newSite(siteTables());
    site.load(bundle);
    const inert = "”›‹script›alert(1)‹/script›";
    expect(site.rows("boards", "title subtitle")).toEqual([
      { title: inert, subtitle: inert },
    ]);
    expect(Object.keys(bundle.lost).join()).toContain("board title");
    expect(site.rows("posts_b", "name")).toEqual([
      { name: "Anonymous" },
      { name: "" },
    ]);
  });

  describe.skipIf(lacksProgram("php"))("by install.sh", () => {
    const stateOf = (site, folder) => [
      site.run(`${everything}; SHOW TABLES`),
      contentsOf(folder),
    ];

    test("tries, installs a site, and a second time brings back nothing moved", async () => {
      const user = await userWithBoard();
      await inArchive(
        user.archive,
        seed("old.example/other", [thread([post(8, "", { name: null })])]),
      );
      const bundle = await exportTo(
        user,
        "old.example",
        "vichan-sql",
        "--offset",
        "b=1",
      );
      const site = newSite(siteTables() + boardTable + livePost);
      const folder = installedVichan(mariadb.socket, site.name, {
        "b/config.php":
          "<?php $config['max_pages'] = $config['early_404'] = 1; $config['threads_per_page'] = 3 ;\n?>\n",
      });
      const before = stateOf(site, folder);
      expect((await install(bundle, "-n", folder)).stdout).toMatch(
        /Would change \/b\/'s max_pages: 1 becomes 35.*\/b\/: would add 6 posts.*\/other\/: a new board.*Would copy 7 files/s,
      );
      expect(stateOf(site, folder)).toEqual(before);

      expect((await install(bundle, folder)).stdout).toMatch(
        /Changed \/b\/'s early_404.*\/b\/: added 6 posts. Widened these columns: name.\n\/other\/: added 3 posts.*Done/s,
      );
      expect(readFileSync(join(folder, "b/index.html"), "utf8")).toBe(
        "[35,false]",
      );
      expect(existsSync(join(folder, "other/res/6.html"))).toBe(true);
      expect(contentsOf(folder)).toEqual(
        expect.arrayContaining(contentsOf(join(bundle.out, "site"))),
      );
      expect(site.run("SELECT body FROM posts_b WHERE id = 7")).toContain(
        'href="/other/res/6.html#7"',
      );
      expect(site.run("SELECT name FROM posts_other WHERE id = 8")).toBe(
        "Nameless",
      );

      // Staff move a thread, which posts it anew, and its files go with it.
      site.run(`INSERT INTO posts_other (id, thread, body, time, ip, sticky, locked, cycle, sage)
        SELECT id + 10, thread + 10, body, time, ip, 0, 0, 0, 0 FROM posts_b WHERE id IN (6, 7);
        DELETE FROM posts_b WHERE id >= 6`);
      for (const [path] of contentsOf(folder))
        if (/\.(bin|txt)$/.test(path)) rmSync(join(folder, path));
      writeFileSync(join(folder, "broken"), "");
      const installed = stateOf(site, folder);
      expect(await install(bundle, folder)).toMatchObject({
        status: 1,
        stdout: expect.stringContaining(
          "/b/: added 0 posts. 3 stay where staff have moved them.",
        ),
        stderr: expect.stringContaining("vichan stopped with the error above"),
      });
      expect(stateOf(site, folder)).toEqual(installed);
    });

    test("names whatever stands in the way, before a write", async () => {
      const bundle = await exportTo(
        await userWithBoard(),
        "old.example",
        "vichan-sql",
      );
      const site = newSite(
        `${siteTables() + boardTable + livePost} ALTER TABLE posts_b CONVERT TO CHARACTER SET utf8mb3;`,
      );
      const folder = installedVichan(mariadb.socket, "absent", {
        "other/banner.png": "",
      });
      const before = stateOf(site, folder);
      const refuses = async (message, ...args) =>
        expect(await install(bundle, folder, ...args)).toMatchObject({
          status: 1,
          stderr: expect.stringMatching(message),
        });
      await refuses(/cannot be reached.*absent.*--database/);
      const named = [
        "--database",
        `mysql://a:b@localhost/${site.name}?socket=${mariadb.socket}`,
      ];
      await refuses(
        /--offset b=1 or more.*CONVERT TO CHARACTER SET utf8mb4.*something else under the name \/other\//s,
        ...named,
      );
      truncateSync(join(bundle.out, "load.sql"), 4000);
      await refuses(/load.sql is not whole/, ...named);
      expect(stateOf(site, folder)).toEqual(before);
      writeFileSync(
        join(folder, "inc/secrets.php"),
        "<?php $config['db']['prefix'] = 'v_';",
      );
      await refuses(/--site-root '\/' --table-prefix 'v_'/);
    });
  });

  test("literal text never turns into SQL", () => {
    const { pick, below } = seeded(7);
    const scraps = [
      ..."'\"\\;\0\n\r\x1a`%_ 写🙂",
      "--",
      "/*",
      "\\g",
      "\\q",
      "\ndelimiter x\n",
      "');",
    ];
    const texts = Array.from({ length: 2000 }, () =>
      Array.from({ length: below(12) }, () => pick(scraps)).join(""),
    );
    const echoed = newSite("").run(
      texts
        .map((one) => `SELECT CONCAT('x', HEX(${literal(one)}));`)
        .join("\n"),
    );
    const read = (line: string) => String(Buffer.from(line.slice(1), "hex"));
    expect(echoed.split("\n").map(read)).toEqual(texts);
  });
});
