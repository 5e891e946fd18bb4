import * as Effect from "effect/Effect";
import {
  type BumpError,
  fillPath,
  type Outcome,
  type Poster,
  type Reply,
  type Session,
  type SiteClient,
  type ThreadFlags,
} from "../../../core/index.ts";
import { composeFor } from "../../kit/drafts/compose.ts";
import {
  flagsRefused,
  inSession,
  jsonOf,
  loggedOut,
  postedNumber,
  problemIn,
  refusals,
  stopAt,
  unanswered,
} from "../../kit/imageboard/posting.ts";
import { render } from "./render.ts";
import { complaintIn, formHeaders, logIn, readSettings } from "./staff.ts";

const settingNames = {
  threads: "Thread Limit",
  earlyPruning: "Early 404",
  replies: "Reply Limit",
  bumps: "Bump Limit",
  textLength: "Max Thread and Reply Message Length",
  files: "Max Files",
  postSize: "the site's file size limit",
  types: "the allowed file types",
  interval: "the site's flood timers, which global staff do not have",
};

/** The engine links no more quotes than this in one post. */
const fits = (typed: string): boolean =>
  new Set(typed.match(/>>(?:>\/\w+\/)?\d+/g)).size <= 25;

const isLoggedOut = (reply: Reply): boolean =>
  (reply.status === 302 && /login/.test(String(reply.headers.location))) ||
  (reply.status === 403 && /csrf/i.test(reply.text));

const forbidden = (client: SiteClient, reply: Reply, said: string) => {
  if (jsonOf(reply).bans)
    return stopAt(client, "has banned this address", "lift the ban");
  if (reply.text.includes("/bypass"))
    return stopAt(
      client,
      "wants a block bypass",
      "turn off Block Bypass in the global settings",
    );
  return /captcha/i.test(said)
    ? stopAt(
        client,
        "wants a captcha",
        "set the board's Captcha Mode to none and its PPH and TPH triggers to 0",
      )
    : stopAt(
        client,
        `forbids the post ("${said}")`,
        "allow this account and address to post",
      );
};

const refusalOf = refusals({
  locked: /thread locked/i,
  full: /reply limit/i,
  gone: /thread does not exist/i,
  duplicate: /file.* unique/i,
  unfit: /mime type|failed to process|resolution|too many files/i,
});

const outcomeOf = (
  client: SiteClient,
  reply: Reply,
): Effect.Effect<Outcome | typeof loggedOut, BumpError> => {
  const answer = jsonOf(reply);
  const id = postedNumber(answer.postId);
  if (id) return Effect.succeed({ kind: "posted", id });
  if (isLoggedOut(reply)) return Effect.succeed(loggedOut);
  const said = complaintIn(answer);
  if (reply.status === 403 && (said || answer.bans))
    return forbidden(client, reply, said ?? "");
  return said && [400, 409].includes(reply.status)
    ? Effect.succeed(refusalOf(said))
    : unanswered(reply);
};

/** `sticky` is set to a level. The others toggle, so only a change is sent. */
const actionsFor = (wanted: ThreadFlags, current: ThreadFlags) => {
  const differs = (name: keyof ThreadFlags) => wanted[name] !== current[name];
  return {
    ...(differs("sticky") && { sticky: wanted.sticky ? "1" : "0" }),
    ...(differs("locked") && { lock: "1" }),
    ...(differs("cyclic") && { cyclic: "1" }),
    ...(differs("bumpLocked") && { bumplock: "1" }),
  };
};

export const poster: Poster = {
  open: Effect.fnUntraced(function* (client, request) {
    const { board } = request;
    let token = yield* logIn(client);
    const renew = Effect.map(logIn(client), (fresh) => {
      token = fresh;
    });
    const { known, open } = yield* readSettings(client, board);
    const pathOf = (form: string) =>
      fillPath("forms/board/{board}/{form}", { board, form });

    const post = Effect.fnUntraced(function* (
      ...[{ thread, fields, files }, uploads]: Parameters<Session["submit"]>
    ) {
      const { text = "", ...poster } = fields;
      const multipart = [
        ...Object.entries({
          _csrf: token,
          ...(thread && { thread }),
          ...poster,
          message: text,
        }),
        ...files
          .filter((file) => file.spoiler)
          .map((file) => ["spoiler", file.sha256] as const),
        ...uploads.map((upload) => ["file", upload] as const),
      ];
      const reply = yield* client.send(pathOf("modpost"), {
        headers: formHeaders(client),
        body: { multipart },
      });
      return yield* outcomeOf(client, reply);
    });

    const act = Effect.fnUntraced(function* (
      thread: string,
      actions: Readonly<Record<string, string>>,
    ) {
      const form = { _csrf: token, checkedposts: thread, ...actions };
      const reply = yield* client.send(pathOf("modactions"), {
        headers: formHeaders(client),
        body: { form: Object.entries(form) },
      });
      if (isLoggedOut(reply)) return loggedOut;
      if (reply.status === 200) return;
      const said = reply.status < 500 && complaintIn(jsonOf(reply));
      return yield* said
        ? flagsRefused(client, thread, said)
        : problemIn(reply);
    });

    const session: Session = {
      ...known,
      settingNames,
      settleTime: 10_000,
      compose: composeFor(
        {
          limits: known.limits,
          render,
          fits,
          lengths: {
            name: 100,
            email: open.sageOnlyEmail ? 0 : 100,
            subject: 100,
            replySubject: open.disableReplySubject ? 0 : 100,
          },
          needsText: { thread: open.forceThreadMessage === true },
          needsFile: { thread: open.forceThreadFile === true },
          needsSubject: { thread: open.forceThreadSubject === true },
          spoilers: "file",
        },
        request,
      ),
      submit: (draft, uploads) =>
        inSession(client, renew, post(draft, uploads)),
      flags: {
        settable: ["sticky", "locked", "cyclic", "bumpLocked"],
        set: (thread, wanted, current) =>
          inSession(client, renew, act(thread, actionsFor(wanted, current))),
      },
    };
    return session;
  }),
};
