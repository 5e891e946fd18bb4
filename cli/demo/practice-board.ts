import { createHash } from "node:crypto";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import * as Effect from "effect/Effect";
import { type BumpError, failure } from "../../core/base/error.ts";
import { picture } from "./picture.ts";

interface PracticePost {
  readonly no: number;
  readonly resto: number;
  readonly time: number;
  readonly sub?: string;
  com: string;
  readonly file?: { readonly name: string; readonly bytes: Buffer };
}

const escaped = (text: string): string =>
  text.replace(/[&<>]/g, (char) => `&#${char.charCodeAt(0)};`);

const rendered = (text: string, thread: number): string =>
  text
    .split("\n")
    .map((line) => {
      const quoted = /^>>(\d+)$/.exec(line)?.[1];
      if (quoted)
        return `<a href="/hills/res/${thread}.html#${quoted}">&gt;&gt;${quoted}</a>`;
      const html = escaped(line).replace(
        /\*\*(.+)\*\*/,
        '<span class="spoiler">$1</span>',
      );
      return line.startsWith(">") ? `<span class="quote">${html}</span>` : html;
    })
    .join("<br/>");

const wire = ({ file, ...post }: PracticePost) => ({
  ...post,
  name: "Anonymous",
  ...(file && {
    tim: String(post.no),
    ext: ".png",
    filename: file.name,
    fsize: file.bytes.length,
    md5: createHash("md5").update(file.bytes).digest("base64"),
    w: 480,
    h: 320,
  }),
});

/** A small board that answers as vichan does, and can change once. */
export const practiceBoard = (now: number) => {
  let posts: PracticePost[] = [];
  let last = 0;
  const add = (
    resto: number,
    text: string,
    name?: string,
    sub?: string,
  ): number => {
    const no = ++last;
    const file =
      name === undefined ? undefined : { name, bytes: picture(no, 480, 320) };
    const time = Math.floor(now / 1000) - (20 - no) * 600;
    posts.push({
      no,
      resto,
      time,
      sub,
      com: rendered(text, resto || no),
      file,
    });
    return no;
  };

  const rules = add(
    0,
    "Post hills. Any hills will do.",
    "welcome",
    "Welcome to /hills/",
  );
  const flat = add(
    0,
    "Is a very low hill still a hill?",
    "low",
    "A question of height",
  );
  add(flat, ">very low hill\nThat is a field.");
  const walk = add(
    0,
    "Three ridges before breakfast.",
    "sunrise",
    "This morning's walk",
  );
  const guess = add(walk, `>>${walk}\nHow far was it? I would guess 12 km.`);
  const regret = add(walk, "I took this one from the car park.", "car park");
  add(walk, `>>${guess}\nThe last ridge hides **a tea room**`, "last ridge");

  const threadOf = (no: number) =>
    posts.filter((post) => (post.resto || post.no) === no);
  const catalog = () =>
    posts
      .filter((post) => post.resto === 0)
      .map((post) => ({
        ...wire(post),
        replies: threadOf(post.no).length - 1,
        last_modified: threadOf(post.no).at(-1)?.time ?? 0,
      }))
      .sort((a, b) => b.last_modified - a.last_modified);

  return {
    change: (): void => {
      posts = posts.filter(
        (post) => post.no !== regret && (post.resto || post.no) !== flat,
      );
      for (const post of posts) post.com = post.com.replace("12 km", "20 km");
      add(walk, `>>${guess}\nCloser to 20, with the detour.`, "detour");
      add(rules, "Glad that somebody keeps a copy of this place.");
    },
    answer: (path: string): string | Buffer | undefined => {
      if (path === "/hills/catalog.json")
        return JSON.stringify([{ page: 0, threads: catalog() }]);
      const [, folder, no, extension] =
        /^\/hills\/(res|src)\/(\d+)\.(json|png)$/.exec(path) ?? [];
      if (folder === "src")
        return posts.find((post) => post.no === Number(no))?.file?.bytes;
      const thread = extension === "json" ? threadOf(Number(no)) : [];
      return thread.length > 0
        ? JSON.stringify({ posts: thread.map(wire) })
        : undefined;
    },
  };
};

/** Serves `answer` on loopback for the scope, and gives the site's root. */
export const servePractice = Effect.fnUntraced(function* (
  answer: (path: string) => string | Buffer | undefined,
) {
  const server = createServer((request, response) => {
    const body = answer(request.url ?? "");
    response.writeHead(body === undefined ? 404 : 200).end(body);
  });
  yield* Effect.addFinalizer(() =>
    Effect.sync(() => server.close().closeAllConnections()),
  );
  yield* Effect.async<void, BumpError>((resume) => {
    server.once("error", ({ message }) =>
      resume(
        failure(
          "refused",
          `The practice board cannot listen on 127.0.0.1 (${message}). Check that loopback is up.`,
        ),
      ),
    );
    server.listen(0, "127.0.0.1", () => resume(Effect.void));
  });
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
});
