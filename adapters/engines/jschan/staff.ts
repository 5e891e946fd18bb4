import * as Effect from "effect/Effect";
import { fillPath, type Limits, type SiteClient } from "../../../core/index.ts";
import { layerLimits, staffLogin } from "../../../core/writing.ts";
import { controlsOf } from "../../kit/imageboard/controls.ts";
import {
  jsonOf,
  loginFailed,
  positive,
  problemIn,
  wordsOf,
} from "../../kit/imageboard/posting.ts";
import { recordOf, type WireRecord } from "../../kit/imageboard/wire.ts";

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
export const logIn = Effect.fnUntraced(function* (client: SiteClient) {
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

const early = (threads: number) => ({
  after: Math.ceil(threads / 3),
  replies: 5,
});

const defaults = {
  threads: 200,
  replies: 1000,
  bumps: 500,
  textLength: 20_000,
  files: 5,
  postSize: 10 * 1024 * 1024,
  // Global staff are exempt, and nothing says whether the account is one.
  interval: 5000,
} satisfies Limits;

/** Nothing if "other" types are on: which those are is not published. */
const typesIn = (allowed: WireRecord): string[] | undefined =>
  allowed.other === false
    ? ["image", "video", "audio"]
        .filter((kind) => allowed[kind])
        .concat(allowed.animatedImage && !allowed.image ? "image/gif" : [])
    : undefined;

/** A board's limits, from its public settings and its owner's settings form. */
export const readSettings = Effect.fnUntraced(function* (
  client: SiteClient,
  board: string,
) {
  const get = (path: string) =>
    client.send(fillPath(`{board}/${path}`, { board }));
  const open = jsonOf(yield* get("settings.json"));
  const page = yield* get("manage/settings.html");
  if (page.status === 403 && (yield* get("manage/catalog.html")).status === 403)
    return yield* loginFailed(client, `no staff of /${board}/`);
  const form = controlsOf(page.text);
  const value = (name: string) => positive(form.get(name)?.value);
  const threads =
    client.settings.portLimits?.threads ??
    value("thread_limit") ??
    defaults.threads;
  const box = form.get("early404");
  const lengths = [open.maxThreadMessageLength, open.maxReplyMessageLength]
    .map(positive)
    .filter((length) => length !== undefined);
  const known = layerLimits(
    { ...defaults, earlyPruning: early(threads) },
    {
      threads: value("thread_limit"),
      earlyPruning: box && "checked" in box && early(threads),
      replies: value("reply_limit"),
      bumps: value("bump_limit"),
      textLength: lengths.length > 0 ? Math.min(...lengths) : undefined,
      files: open.maxFiles === 0 ? 0 : positive(open.maxFiles),
      types: typesIn(recordOf(open.allowedFileTypes)),
    },
    client.settings,
  );
  return { known, open };
});
