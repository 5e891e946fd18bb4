import * as Effect from "effect/Effect";
import {
  type BoardInfo,
  failure,
  fillPath,
  type Reply,
  type SiteClient,
  type ThreadFlags,
} from "../../../core/index.ts";
import { staffLogin } from "../../../core/writing.ts";
import { controlsOf } from "../../kit/imageboard/controls.ts";
import {
  actionRefused,
  flagging,
  inSession,
  loggedOut,
  loginFailed,
  problemIn,
  wordsOf,
} from "../../kit/imageboard/posting.ts";
import { titleText } from "./sql.ts";

/** What an error page or the login form says went wrong. */
const complaintIn = (html: string): string | undefined => {
  const heading = /<h2[^<>]*>(.{1,500}?)<\/h2>/s.exec(html)?.[1];
  return heading && wordsOf(heading);
};

const isLoginForm = (html: string): boolean => /name="login"/.test(html);

export const logIn = Effect.fnUntraced(function* (client: SiteClient) {
  const { username, password } = yield* staffLogin(client);
  const reply = yield* client.send("mod.php?/", {
    body: { form: Object.entries({ username, password, login: "Continue" }) },
  });
  const redirected = reply.status === 302 || reply.status === 303;
  if (redirected && reply.headers["set-cookie"]) return;
  // One who is logged in already is shown the dashboard.
  if (reply.status === 200 && reply.text.includes("?/logout")) return;
  const said = reply.status < 500 ? complaintIn(reply.text) : undefined;
  if (said === undefined) return yield* problemIn(reply);
  if (!/secure|https/i.test(said)) return yield* loginFailed(client, said);
  return yield* failure(
    "config",
    `${client.site.name} takes logins only over HTTPS ("${said}"). Give its https address, or have its admin set $config['cookies']['secure_login_only'] to 0.`,
  );
});

/** The HTML of the posting form as staff see it, and of its page; empty if there is none. */
export const formAt = Effect.fnUntraced(function* (
  client: SiteClient,
  path: string,
) {
  for (const address of [`mod.php?/${path}`, path]) {
    const { text } = yield* client.send(address);
    const from = text.indexOf('<form name="post"');
    if (from >= 0)
      return {
        form: text.slice(from, text.indexOf("</form>", from)),
        page: text,
      };
  }
  return { form: "", page: "" };
});

const actions: Record<keyof ThreadFlags, readonly [on: string, off: string]> = {
  sticky: ["sticky", "unsticky"],
  locked: ["lock", "unlock"],
  cyclic: ["cycle", "uncycle"],
  bumpLocked: ["bumplock", "bumpunlock"],
};

export const settable = Object.keys(actions) as Array<keyof ThreadFlags>;

/** What is done is answered with a redirect. */
const done = (client: SiteClient, reply: Reply, what: string) => {
  if (reply.status === 302 || reply.status === 303) return Effect.void;
  const said = reply.status < 500 ? complaintIn(reply.text) : undefined;
  return said ? actionRefused(client, what, said) : problemIn(reply);
};

/** An action is a link, whose token stands on a page that asks to confirm it. */
const act = (client: SiteClient, board: string, action: string, what: string) =>
  inSession(
    client,
    logIn(client),
    Effect.gen(function* () {
      const path = `${fillPath("mod.php?/{board}", { board })}/${action}`;
      const asked = yield* client.send(path);
      if (isLoginForm(asked.text)) return loggedOut;
      const link = asked.text.split(`/${action}/`)[1] ?? "";
      const [token] = /^[0-9a-f]{8}/.exec(link) ?? [];
      const reply = token ? yield* client.send(`${path}/${token}`) : asked;
      return yield* done(client, reply, what);
    }),
  );

export const setFlags =
  (client: SiteClient, board: string) =>
  (thread: string, wanted: ThreadFlags, current: ThreadFlags) =>
    Effect.forEach(
      settable.filter((name) => wanted[name] !== current[name]),
      (name) => {
        const action = actions[name][wanted[name] ? 0 : 1];
        return act(client, board, `${action}/${thread}`, flagging(thread));
      },
      { discard: true },
    );

/** It works whether or not posters are offered a spoiler. */
export const hideFiles =
  (client: SiteClient, board: string) => (post: string, files: number) =>
    Effect.forEach(
      Array(files).keys(),
      (at) => act(client, board, `spoiler/${post}/${at}`, "hide a file"),
      { discard: true },
    );

export const createBoard = Effect.fnUntraced(function* (
  client: SiteClient,
  { id, title, description = "" }: BoardInfo,
) {
  yield* logIn(client);
  const path = "mod.php?/new-board";
  const page = yield* client.send(path);
  const token = controlsOf(page.text).get("token")?.value;
  const form = Object.entries({
    token: token ?? "",
    uri: id,
    title: titleText(title || id),
    subtitle: titleText(description),
  });
  const reply = token ? yield* client.send(path, { body: { form } }) : page;
  yield* done(client, reply, `make /${id}/`);
});
