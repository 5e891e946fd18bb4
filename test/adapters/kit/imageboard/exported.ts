import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import { picture } from "../../../../cli/demo/picture.ts";
import { manifestFolder } from "../../../../core/export/manifest.ts";
import {
  epoch,
  file,
  inArchive,
  post,
  seed,
  thread,
} from "../../../support/archive.ts";
import { newUser } from "../../../support/command.ts";
import { serve } from "../../../support/server.ts";

export const text = (words: string) => ({ type: "text", text: words });
export const quote = (id, more = {}) => ({
  type: "postLink",
  id: String(id),
  ...more,
});
export const lineBreak = { type: "break" };

export const sha256 = (bytes) =>
  createHash("sha256").update(bytes).digest("hex");

/** Text that is SQL, HTML and each engine's markup, were it not escaped. */
export const nasty = `'); DROP TABLE boards; -- \\' "<script>alert(1)</script>" &amp; **a** ''b'' <tinyboard raw html>1</tinyboard> 写真🙂`;

const served = (secret) => [
  thread(
    [
      post(1, "", {
        subject: "Rules & <more>",
        name: "Alice",
        trip: "!0WsIEmknHQ",
        capcode: "Admin",
        flag: { code: "FI", name: "Finland", url: null },
        body: [{ type: "bold", children: [text("Be kind")] }],
        files: [
          file("hills.png", picture(1)),
          file("hidden.png", picture(2), { spoiler: true }),
        ],
      }),
      post(2, "", { body: [quote(1), lineBreak, text(nasty)], name: nasty }),
      ...(secret
        ? [post(3, "a secret", { files: [file("secret.png", picture(3))] })]
        : []),
      post(4, "", {
        body: [quote(3), lineBreak, quote(2)],
        email: "sage",
        banMessage: "<b>Banned</b>",
        files: [file("again.png", picture(1)), file("lost.png")],
      }),
    ],
    { flags: { sticky: true, locked: true } },
  ),
  thread([
    post(5, "", { files: [file("run.php", Buffer.from("<?php echo 1;"))] }),
    post(6, "", {
      body: [quote(2), text(" "), quote(7, { board: "other" })],
      files: [file("notes.txt", Buffer.from("plain notes"))],
    }),
    post(7, "same second", { time: epoch + 6 * 60_000 }),
  ]),
];

/**
 * A user whose archive has old.example/b: two threads, in which a moderator
 * removed post 3, and old.example/other.
 */
export const userWithBoard = async () => {
  const user = newUser();
  await inArchive(
    user.archive,
    Effect.all([
      seed("old.example/b", served(true), { title: "Bob's <board>" }),
      seed("old.example/b", served(false)),
      seed("old.example/other", [thread([post(6, "far"), post(7, "away")])]),
    ]),
  );
  return user;
};

/** Exports into a new folder of the user's home. */
export const exportTo = async (user, board, format, ...flags) => {
  const out = join(user.home, `out-${readdirSync(user.home).length}`);
  const args = ["export", board, "--to", format, "--out", out, "--json"];
  const { losses } = JSON.parse(await user.ok(...args, ...flags));
  const read = (path: string) => readFileSync(join(out, path));
  return {
    out,
    read,
    json: (path: string) => JSON.parse(String(read(path))),
    paths: filesIn(out),
    lost: Object.fromEntries(losses.map(({ what, where }) => [what, where])),
  };
};

export const filesIn = (folder: string) =>
  readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((path) => !path.startsWith(`${manifestFolder}/`))
    .filter((path) => statSync(join(folder, path)).isFile())
    .sort();

/** A plain web server for a folder. */
export const serveFolder = (folder: string) =>
  serve((request, response) => {
    const { pathname } = new URL(request.url, "http://tree");
    const path = join(folder, decodeURIComponent(pathname));
    const found = existsSync(path) && statSync(path).isFile();
    response.writeHead(found ? 200 : 404).end(found ? readFileSync(path) : "");
  });
