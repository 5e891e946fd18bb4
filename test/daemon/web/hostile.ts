import * as Effect from "effect/Effect";
import { picture } from "../../../cli/demo/picture.ts";
import { rememberBoard, rememberSite } from "../../../core/archive/boards.ts";
import { oddPost } from "../../../core/model/post.ts";
import { file, post, seed, thread } from "../../support/archive.ts";
import { photo } from "./sample.ts";

/** Text that would run, or load a picture, wherever it was not escaped. */
export const attack = `"'></title></script></pre><img id=pwned src=x onerror=alert(1)><script>alert(2)</script>\u202e`;

const script = "<script>document.title = 'pwned'; alert(3)</script>";

export const hostileFiles = {
  "drawing.svg": Buffer.from(
    `<svg xmlns="http://www.w3.org/2000/svg" width="60" height="60" onload="alert(4)"><circle cx="30" cy="30" r="25"/>${script}</svg>`,
  ),
  "page.html": Buffer.from(`<!doctype html><html>${script}</html>`),
  "unsigned.html": Buffer.from(`Hello ${script}`),
  "posing.png": Buffer.from(`<html>${script}<!-- a picture --></html>`),
};

const text = (words: string) => ({ type: "text", text: words });

const everywhere = (words: string) =>
  post(1, "", {
    ...Object.fromEntries(
      "name trip capcode email subject posterId banMessage rating embed"
        .split(" ")
        .map((field) => [field, words]),
    ),
    flag: { code: words, name: words, url: "http://flags.invalid/x.png" },
    tags: [{ name: words, category: words }],
    sources: ["javascript:alert(5)", `http://source.invalid/${words}`],
    details: { [words]: words },
    body: [
      text(`findme ${words}`),
      { type: "spoiler", children: [text(words)] },
      { type: "code", text: words, block: true, language: words },
      { type: "url", url: " javascript:alert(6)", label: words },
      { type: "url", url: "data:text/html,<script>alert(7)</script>" },
      { type: "url", url: `http://link.invalid/${words}` },
      { type: "postLink", id: words, board: words },
      { type: "postLink", id: attack },
    ],
    files: [
      photo(attack, picture(1)),
      ...Object.entries(hostileFiles).map(([name, bytes]) => file(name, bytes)),
    ],
  });

const hostileThread = (words: string) =>
  thread([
    everywhere(words),
    post(attack, "A post whose number is hostile"),
    oddPost({ [attack]: attack }, attack, "9"),
  ]);

/** Boards in which every text, name and file tries to run script. */
export const seedHostile = Effect.gen(function* () {
  const versions = [hostileThread(`earlier ${attack}`), hostileThread(attack)];
  const about = { title: attack, description: attack };
  yield* seed("evil.example/b", versions, about);
  yield* seed("evil.example/images", versions, { ...about, kind: "booru" });
  yield* rememberSite({ name: attack, engine: attack, url: null });
  yield* rememberBoard(attack, { id: attack, ...about });
});
