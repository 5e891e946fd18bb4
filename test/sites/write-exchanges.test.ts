import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { picture } from "../../cli/demo/picture.ts";
import { unhurried } from "../core/port/porting.ts";
import { captures, lacksCaptures } from "../support/needs.ts";
import { jschan, lynxchan, vichan } from "./engines.ts";
import { serveTarget } from "./target.ts";
import { password } from "./writing.ts";

const recorded = (...path: string[]) =>
  JSON.parse(readFileSync(captures(...path), "utf8"));

/** A browser of sorts: it keeps cookies, and follows no redirect. */
const visitor = (site) => {
  let cookie = "";
  return async (
    path,
    fields,
    { headers = {}, multipart = true, loggedIn = true } = {},
  ) => {
    const body = multipart ? new FormData() : new URLSearchParams();
    for (const [name, value] of fields ?? []) body.append(name, value);
    const response = await fetch(new URL(path, site.url), {
      ...(fields && { method: "POST", body }),
      headers: { ...headers, ...(loggedIn && { cookie }) },
      redirect: "manual",
    });
    const given = response.headers.getSetCookie();
    if (given.length > 0)
      cookie = given.map((line) => line.split(";")[0]).join("; ");
    return { status: response.status, text: await response.text() };
  };
};

let pictures = 0;
const upload = (
  name: string,
  type = "image/png",
  bytes = picture(++pictures),
) => new File([type === "image/png" ? bytes : "words"], name, { type });

/** What is the same from one site to the next: all but numbers and addresses. */
const gist = (body) =>
  JSON.stringify(body, (key, value) =>
    /^(redirect|messages|title)$/.test(key) ? undefined : value,
  ).replace(/\d+/g, "0");

describe.skipIf(lacksCaptures())(
  "the stand-ins answer as the engines did",
  () => {
    it.each([
      [
        "lynxchan",
        lynxchan,
        /^(login|new thread|reply with every|reply quoting|pin and|lock |root replies|staff action|thread without|type not|no such|flood|block bypass)/,
        14,
      ],
      [
        "jschan",
        jschan,
        /^(login|new thread|reply with every|reply quoting|sticky|lock|visitor|staff replies|flood|empty|no such|type not|too long|modpost without)/,
        17,
      ],
    ])("%s", async (_, engine, notes, amount) => {
      const site = await serveTarget(engine, { ...unhurried, early404: false });
      site.addBoard("demo");
      const send = visitor(site);
      const exchanges = recorded(
        engine.name,
        "constructed",
        "exchanges.json",
      ).filter(
        ({ note, request }) => notes.test(note) && request.method === "POST",
      );
      expect(exchanges).toHaveLength(amount);
      for (const { note, request, response } of exchanges) {
        const token =
          engine === jschan && (await send("csrf.json", undefined)).text;
        const fields = request.fields.map(([name, value]) => {
          if (typeof value !== "string")
            return [
              name,
              upload(
                value.filename,
                value.type.replace(/image.*/, "image/png"),
              ),
            ];
          if (value === "TOKEN") return [name, JSON.parse(token).token];
          if (value === "PASSWORD")
            return [name, /wrong/.test(note) ? "wrong" : password];
          return [
            name,
            /^\(\d+ characters/.test(value)
              ? "a".repeat(Number(/\d+/.exec(value)))
              : value,
          ];
        });
        const referer = request.headers.referer && site.url;
        const ask = () =>
          send(request.path, fields, {
            headers: { ...request.headers, ...(referer && { referer }) },
            multipart: request.encoding === "multipart",
            loggedIn: request.loggedIn,
          });
        Object.assign(site.rules, {
          floodTime: /^flood/.test(note) ? 10_000 : 0,
          bypass: /bypass/.test(note),
          captcha: /trigger/.test(note),
        });
        if (/^flood/.test(note)) await ask();
        const { status, text } = await ask();
        expect(status, note).toBe(response.status);
        if (status !== 302)
          expect(gist(JSON.parse(text)), note).toBe(gist(response.body));
      }
    });

    it("vichan", async () => {
      const site = await serveTarget(vichan);
      const replies = Object.values(
        recorded("vichan", "write", "replies.json"),
      );
      const send = visitor(site);
      const check = async (name: string, asked) => {
        const { status, body, html_h2 } = replies.find(
          (one) => one.case === name,
        );
        const got = await asked;
        expect(got.status, name).toBe(status);
        for (const heading of html_h2 ?? [])
          expect(got.text).toContain(heading);
        const brief = (text) =>
          gist(JSON.parse(text))
            .replace(/<a .*?">/, "")
            .slice(0, 70);
        if (body) expect(brief(got.text), name).toBe(brief(body));
      };
      const logIn = (word) =>
        send(
          "mod.php?/",
          Object.entries({ username: "admin", password: word, login: "1" }),
          { multipart: false },
        );
      const post = (given, referer = `${site.boardUrl("new")}index.html`) => {
        const fields = {
          board: "new",
          thread: "1",
          post: "New Reply",
          body: "a",
          json_response: "1",
          ...given,
        };
        return send(
          "post.php",
          Object.entries(fields).filter(([, value]) => value !== undefined),
          { headers: { referer } },
        );
      };
      const opening = { thread: undefined, post: "New Topic" };
      const first = upload("a.png");
      const mod = "1";

      await check("POST mod.php?/ with a wrong password", logIn("wrong"));
      await check("mod=1 without the cookie", post({ mod }));
      await check(
        "POST mod.php?/ with username, password, login",
        logIn(password),
      );
      await check(
        "new thread, json_response=1",
        post({ ...opening, file: first }),
      );
      await check("no Referer header", post({}, ""));
      for (const [name, fields] of Object.entries({
        "admin cookie but no mod=1, at once": {},
        "post=Post instead of New Reply": { post: "Post" },
        "unknown board": { board: "none" },
        "unknown thread": { thread: "77" },
        "1801 characters": { body: "a".repeat(1801) },
        "100 newlines": { body: `${"a\n".repeat(100)}a` },
        "36-character name": { name: "n".repeat(36) },
        "101-character subject": { subject: "s".repeat(101) },
        "35-character email (passes the check, overflows the column)": {
          mod,
          email: "e".repeat(35),
        },
        ".txt not allowed": { mod, file: upload("a.txt", "text/plain") },
        "PNG bytes named .jpg": { mod, file: upload("a.jpg") },
        "body containing !2d6": { mod, body: "!2d6" },
        "admin, same text at once": { mod },
        "admin, 5000 characters on 200 lines": {
          mod,
          body: `${"a".repeat(24)}\n`.repeat(200),
        },
        "admin, 70000 characters": { mod, body: "a".repeat(70_000) },
        "admin, file already on the board": { mod, file: first },
        "admin, 21 links": { mod, body: "http://a.example/ ".repeat(21) },
        "admin, file but no text": { mod, body: "", file: upload("b.png") },
        "admin thread without a file": { mod, ...opening },
        "admin, two files": {
          mod,
          file: upload("c.png"),
          file2: upload("d.png"),
        },
      }))
        await check(name, post(fields));
      await check(
        "wrong token",
        send("mod.php?/new/lock/1/00000000", undefined),
      );
      site.setFlags("new", 1, { locked: true });
      await check("anonymous reply to a locked thread", post({}));
      await check("admin reply to a locked thread", post({ mod }));
    });
  },
);
