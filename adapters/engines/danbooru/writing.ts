import * as Effect from "effect/Effect";
import type {
  BumpError,
  Outcome,
  Reply,
  SendOptions,
  SiteClient,
} from "../../../core/index.ts";
import { complaintsIn, keyRefused } from "../../kit/booru/posting.ts";
import {
  jsonOf,
  positive,
  stopAt,
  unanswered,
  wordsOf,
} from "../../kit/imageboard/posting.ts";
import { recordOf } from "../../kit/imageboard/wire.ts";
import { authorization } from "./api.ts";

export const create = Effect.fnUntraced(function* (
  client: SiteClient,
  kind: "uploads" | "posts" | "comments",
  body: SendOptions["body"],
) {
  const headers = yield* authorization(client);
  return yield* client.send(`${kind}.json`, { headers, body });
});

/** The engine adds what is in the new string and not in the old. */
export const addTags = Effect.fnUntraced(function* (
  client: SiteClient,
  id: string,
  tags: string,
) {
  const headers = yield* authorization(client);
  const body = { json: { post: { tag_string: tags, old_tag_string: "" } } };
  return yield* client.send(`posts/${id}.json`, {
    method: "PUT",
    headers,
    body,
  });
});

/** Until the emptiest bucket holds a point again. An earlier try would cost more. */
const refillTime = (reply: Reply): number | undefined => {
  const text = String(reply.headers["x-rate-limit"]);
  const { rate, limits } = jsonOf({ ...reply, text });
  const points = Math.min(0, ...Object.values(recordOf(limits)).map(Number));
  const perSecond = positive(rate);
  return perSecond && positive(Math.ceil(((1 - points) / perSecond) * 1000));
};

/** The outcome of a request that made nothing. */
export const refusalIn = (
  client: SiteClient,
  reply: Reply,
): Effect.Effect<Outcome, BumpError> => {
  const answer = jsonOf(reply);
  const said = complaintsIn(answer) || wordsOf(answer.message ?? "");
  if (reply.status === 429)
    return Effect.succeed({ kind: "wait", millis: refillTime(reply) });
  if (reply.status === 401) return keyRefused(client);
  if (said === "" || reply.status >= 500) return unanswered(reply);
  if (reply.status === 403)
    return stopAt(
      client,
      `does not let this account post ("${said}")`,
      "allow the account, and its key, to upload, post and comment",
    );
  if (/upload limit/i.test(said))
    return stopAt(
      client,
      "holds too many posts of this account for approval",
      "approve them, or make the account a Contributor",
    );
  if (/wait a while|too many images queued/i.test(said))
    return Effect.succeed({ kind: "wait", millis: 60_000 });
  return Effect.succeed(
    /post must exist/i.test(said)
      ? { kind: "gone" }
      : { kind: "refused", said },
  );
};
