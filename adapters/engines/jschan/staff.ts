import * as Effect from "effect/Effect";
import { DomUtils, parseDocument } from "htmlparser2";
import {
  type BoardInfo,
  type CatalogEntry,
  failure,
  fillPath,
  type Reply,
  type SendOptions,
  type SiteClient,
} from "../../../core/index.ts";
import { staffLogin } from "../../../core/writing.ts";
import {
  actionRefused,
  inSession,
  jsonOf,
  loggedOut,
  loginFailed,
  problemIn,
  wordsOf,
} from "../../kit/imageboard/posting.ts";
import type { WireRecord } from "../../kit/imageboard/wire.ts";

/** With these the engine answers a form in JSON. */
export const formHeaders = (client: SiteClient) => ({
  "x-using-xhr": "true",
  referer: client.root(),
});

/** What an error says, in whichever of three fields. */
export const complaintIn = (answer: WireRecord): string | undefined => {
  const said = answer.message ?? answer.error ?? answer.errors;
  return said === undefined ? undefined : wordsOf([said].flat().join("; "));
};

/** Logs in, and gives the token that staff forms carry. */
const logIn = Effect.fnUntraced(function* (client: SiteClient) {
  const form = Object.entries(yield* staffLogin(client));
  const headers = formHeaders(client);
  const reply = yield* client.send("forms/login", { headers, body: { form } });
  const said = complaintIn(jsonOf(reply));
  if (said && reply.status < 429) return yield* loginFailed(client, said);
  if (reply.status >= 400) return yield* problemIn(reply);
  const { token } = jsonOf(yield* client.send("csrf.json"));
  if (typeof token === "string") return token;
  return yield* loginFailed(client, "no session came of it");
});

const isLoggedOut = (reply: Reply): boolean =>
  (reply.status === 302 && /login/.test(String(reply.headers.location))) ||
  (reply.status === 403 && /csrf/i.test(reply.text));

/** Logs in, and gives the ways to ask as staff for as long as a port lasts. */
export const asStaff = Effect.fnUntraced(function* (client: SiteClient) {
  let token = yield* logIn(client);
  const renew = Effect.map(logIn(client), (fresh) => {
    token = fresh;
  });
  /** The request is made anew if the session has ended. */
  const send = (path: string, options: (token: string) => SendOptions) =>
    inSession(
      client,
      renew,
      Effect.suspend(() => client.send(path, options(token))).pipe(
        Effect.map((reply) => (isLoggedOut(reply) ? loggedOut : reply)),
      ),
    );
  return {
    send,
    /** Undefined if the account is not shown it. */
    page: Effect.fnUntraced(function* (path: string) {
      const reply = yield* send(path, () => ({}));
      if (reply.status >= 429) return yield* problemIn(reply);
      return reply.status === 200 ? reply.text : undefined;
    }),
    /** Sends a form; `what` it does is for the message if it is refused. */
    act: Effect.fnUntraced(function* (
      path: string,
      fields: ReadonlyArray<readonly [string, string]>,
      what: string,
    ) {
      const reply = yield* send(path, (token) => ({
        headers: formHeaders(client),
        body: {
          form: [
            ["_csrf", token],
            ...fields.filter(([name]) => name !== "_csrf"),
          ],
        },
      }));
      if (reply.status < 400) return;
      const said = reply.status < 500 && complaintIn(jsonOf(reply));
      if (said && reply.status === 429)
        return yield* failure("throttled", `${client.site.name}: "${said}".`);
      return yield* said ? actionRefused(client, what, said) : problemIn(reply);
    }),
  };
});

export type Staff = Effect.Effect.Success<ReturnType<typeof asStaff>>;

/** The public catalog is rebuilt by a queue; this one is made when it is asked for. */
export const listThreads = Effect.fnUntraced(function* (
  client: SiteClient,
  staff: Staff,
  board: string,
) {
  const path = fillPath("{board}/manage/catalog.html", { board });
  const html = yield* staff.page(path);
  if (html === undefined)
    return yield* loginFailed(client, `no staff of /${board}/`);
  return DomUtils.findAll(
    ({ attribs }) => "data-post-id" in attribs && "data-replies" in attribs,
    parseDocument(html).children,
  ).map(
    ({ attribs, children }): CatalogEntry => ({
      id: attribs["data-post-id"] ?? "",
      fingerprint: "",
      replies: Number(attribs["data-replies"]),
      flags: {
        sticky: DomUtils.existsOne(
          (icon) => icon.attribs.src?.endsWith("/file/sticky.png") ?? false,
          children,
        ),
      },
    }),
  );
});

/** Only root is asked for no captcha. */
export const createBoard = Effect.fnUntraced(function* (
  client: SiteClient,
  { id, title, description = "" }: BoardInfo,
) {
  const fields = Object.entries({
    uri: id,
    name: (title || id).slice(0, 50).toWellFormed(),
    description: description.slice(0, 100).toWellFormed(),
  });
  yield* (yield* asStaff(client))
    .act("forms/create", fields, `make /${id}/`)
    .pipe(
      Effect.catchIf(
        ({ message }) => /captcha/i.test(message),
        () =>
          failure(
            "wall",
            `${client.site.name} wants a captcha of this account for a new board, and bump does not work round that. Create /${id}/ on the site, or port as root.`,
          ),
      ),
    );
});
