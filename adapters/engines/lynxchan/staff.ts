import * as Effect from "effect/Effect";
import {
  type BumpError,
  failure,
  fillPath,
  type Reply,
  type Session,
  type SiteClient,
  type Upload,
} from "../../../core/index.ts";
import { staffLogin } from "../../../core/writing.ts";
import {
  actionRefused,
  inSession,
  jsonOf,
  loggedOut,
  loginFailed,
  positive,
  problemIn,
  wordsOf,
} from "../../kit/imageboard/posting.ts";
import { sourceOf } from "../../kit/imageboard/source.ts";
import { listOf, recordOf } from "../../kit/imageboard/wire.ts";
import { readThread } from "./thread.ts";
import { flagsOf } from "./wire.ts";

/** Without a Referer of its own host, the engine takes staff for a visitor. */
export const sendForm = (
  client: SiteClient,
  name: string,
  multipart: ReadonlyArray<readonly [string, string | Upload]>,
) =>
  Effect.suspend(() =>
    client.send(`${name}.js?json=1`, {
      headers: { referer: client.root() },
      body: { multipart },
    }),
  );

export const logIn = Effect.fnUntraced(function* (client: SiteClient) {
  const { username, password } = yield* staffLogin(client);
  const fields = Object.entries({ login: username, password });
  const reply = yield* sendForm(client, "login", fields);
  const { status, data } = jsonOf(reply);
  if (status === "ok") return;
  if (status === "error") return yield* loginFailed(client, wordsOf(data));
  if (status === "maintenance") {
    return yield* failure(
      "unreachable",
      `${client.site.name} is in maintenance. Run the command again when that is over.`,
    );
  }
  if (reply.status >= 500 || reply.status === 403)
    return yield* problemIn(reply);
  return yield* failure(
    "refused",
    `${client.site.name} does not answer login.js as LynxChan does from 2.2 on, and bump posts to no older version. Check the address, or upgrade the site.`,
  );
});

/** Asks as staff, and gives the engine's `data`, or its complaint as `said`. */
const ask = (client: SiteClient, request: Effect.Effect<Reply, BumpError>) =>
  inSession(
    client,
    logIn(client),
    Effect.gen(function* () {
      const reply = yield* request;
      const { status, data } = jsonOf(reply);
      const said = status === "ok" ? undefined : wordsOf(data ?? status ?? "");
      if (reply.status === 302 || /invalid account/i.test(said ?? ""))
        return loggedOut;
      if (/limit of authentications/i.test(said ?? "")) {
        return yield* failure(
          "throttled",
          `${client.site.name} takes no more requests of this account for now. Have its admin raise authenticationLimit, or run the command again later.`,
        );
      }
      if (status === undefined && (reply.status > 500 || reply.status === 429))
        return yield* problemIn(reply);
      return {
        reply,
        said,
        data: said === undefined ? recordOf(data) : undefined,
      };
    }),
  );

/** A staff page. HTML only sends the account to the login, so its `json` is asked why. */
export const askFor = (client: SiteClient, path: string, json?: string) => {
  const get = (address: string) =>
    Effect.suspend(() =>
      client.send(address, { headers: { referer: client.root() } }),
    );
  const request = Effect.flatMap(get(path), (reply) =>
    json && reply.status === 302
      ? Effect.map(get(json), (why) =>
          jsonOf(why).status === "ok" ? reply : why,
        )
      : Effect.succeed(reply),
  );
  return ask(client, request);
};

/** Sends a staff form; `what` it does is for the message if it is refused. */
export const act = Effect.fnUntraced(function* (
  client: SiteClient,
  name: string,
  fields: ReadonlyArray<readonly [string, string]>,
  what: string,
) {
  const { reply, said } = yield* ask(client, sendForm(client, name, fields));
  if (said === undefined) return;
  return yield* said ? actionRefused(client, what, said) : problemIn(reply);
});

export const moderated = (board: string, more = "") =>
  `${fillPath("mod.js?json=1&boardUri={board}", { board })}${more}`;

/** Public pages can be 15 s old, and the catalog ends at the site's limit. */
export const uncached = (
  client: SiteClient,
  board: string,
): NonNullable<Session["uncached"]> => {
  const { fields } = client.settings;
  const page = Effect.fnUntraced(function* (number: number) {
    const path = moderated(board, `&page=${number}`);
    const { reply, said, data } = yield* askFor(client, path);
    const threads = listOf(data?.threads)?.map((one) => recordOf(one, fields));
    if (!threads)
      return yield* said
        ? actionRefused(client, "list its threads", said)
        : problemIn(reply);
    const entries = threads.map((thread) => ({
      id: String(thread.threadId),
      fingerprint: "",
      flags: flagsOf(thread),
      replies:
        (listOf(thread.posts)?.length ?? 0) +
        (positive(thread.omittedPosts ?? thread.ommitedPosts) ?? 0),
    }));
    return { entries, pages: positive(data?.pageCount) ?? 1 };
  });
  const threads = Effect.gen(function* () {
    for (let tries = 1; ; tries++) {
      const { entries, pages } = yield* page(1);
      for (let number = 2; number <= Math.min(pages, 1000); number++)
        entries.push(...(yield* page(number)).entries);
      // A thread that rises between two pages is missed, and another comes twice.
      const once = [...new Map(entries.map((one) => [one.id, one])).values()];
      if (once.length === entries.length) return once;
      // To count one twice is to assume the worse.
      if (tries === 3) return entries;
    }
  });
  const thread = Effect.fnUntraced(function* (id: string) {
    const path = moderated(board, fillPath("&threadId={id}", { id }));
    const { reply, said, data } = yield* askFor(client, path);
    if (/not found/i.test(said ?? "")) return undefined;
    const read = data && readThread(data, sourceOf(client, board, id));
    if (read) return read;
    return yield* said
      ? actionRefused(client, `show thread ${id}`, said)
      : problemIn(reply);
  });
  return { threads, thread };
};
