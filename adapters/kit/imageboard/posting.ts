import * as Effect from "effect/Effect";
import {
  type BumpError,
  excerpt,
  failure,
  type Outcome,
  type Reply,
  type SiteClient,
  statusError,
  wallOf,
} from "../../../core/index.ts";
import { recordOf, type WireRecord } from "./wire.ts";

/** A reply's JSON object; empty if it is anything else. */
export const jsonOf = ({ text }: Reply): WireRecord => {
  try {
    return recordOf(JSON.parse(text));
  } catch {
    return {};
  }
};

export const positive = (value: unknown): number | undefined =>
  Number(value) > 0 ? Number(value) : undefined;

/** A post's number, as an engine's reply gives it. */
export const postedNumber = (value: unknown): string | undefined =>
  /^[1-9]\d*$/.test(String(value)) ? String(value) : undefined;

/** An engine's message, which may hold HTML, as one line of text. */
export const wordsOf = (message: unknown): string =>
  excerpt(
    String(message)
      .slice(0, 2000)
      .replace(/<[^<>]*>/g, ""),
    200,
  );

/** What a reply that is not the engine's own says of the site. */
export const problemIn = (reply: Reply): BumpError => {
  const url = new URL(reply.url);
  return wallOf(url, reply) ?? statusError(url, reply);
};

/** The outcome of a post that the engine did not answer in its own way. */
export const unanswered = (reply: Reply): Effect.Effect<Outcome, BumpError> => {
  const said = `HTTP ${reply.status}`;
  if (reply.status === 429) return Effect.succeed({ kind: "wait" });
  if (reply.status === 413) return Effect.succeed(fileRefused(tooLarge, said));
  const error = problemIn(reply);
  return error.reason === "wall" || reply.status > 500
    ? error
    : Effect.succeed({ kind: "crashed", said });
};

export const tooLarge = "too large";
const duplicate = "a duplicate";
export const unfit = "of a type that it does not take, or unreadable";

export const fileRefused = (as: string, said: string): Outcome => ({
  kind: "fileRefused",
  why: `a file that the target refused as ${as}`,
  said,
});

const fileFaults = { duplicate, tooLarge, unfit };

type Refusal = "wait" | "locked" | "full" | "gone" | keyof typeof fileFaults;

/** Reads an engine's complaint by the first of these that it matches. */
export const refusals =
  (patterns: Partial<Record<Refusal, RegExp>>) =>
  (said: string): Outcome => {
    const kinds = Object.keys(patterns) as Refusal[];
    const kind = kinds.find((one) => patterns[one]?.test(said));
    if (kind === "duplicate" || kind === "tooLarge" || kind === "unfit")
      return fileRefused(fileFaults[kind], said);
    return kind ? { kind } : { kind: "refused", said };
  };

export const stopAt = (client: SiteClient, what: string, remedy: string) =>
  failure(
    "wall",
    `${client.site.name} ${what}, and bump does not work round that. Have its admin ${remedy}, then run the command again.`,
  );

export const loginFailed = (client: SiteClient, said: string) =>
  failure(
    "config",
    `${client.site.name} refused the staff login ("${said}"). Check the name and the password, and that the account is staff of the board.`,
  );

/** `what` follows "would not". */
export const actionRefused = (client: SiteClient, what: string, said: string) =>
  failure(
    "refused",
    `${client.site.name} would not ${what} ("${said}"). Mend that or give the account the right, then run the command again.`,
  );

export const flagging = (thread: string) =>
  `make thread ${thread} sticky or locked as it was`;

export const loggedOut = Symbol("logged out");

/** A port outlasts a session. What is refused for that reason is sent again. */
export const inSession = <A>(
  client: SiteClient,
  login: Effect.Effect<unknown, BumpError>,
  attempt: Effect.Effect<A | typeof loggedOut, BumpError>,
): Effect.Effect<A, BumpError> =>
  Effect.gen(function* () {
    const first = yield* attempt;
    if (first !== loggedOut) return first;
    const second = yield* Effect.zipRight(login, attempt);
    if (second !== loggedOut) return second;
    return yield* loginFailed(client, "not logged in");
  });
