import type { Readable } from "node:stream";
import { setImmediate } from "node:timers/promises";
import * as Effect from "effect/Effect";
import * as Schedule from "effect/Schedule";
import type { Manners } from "../adapter/adapter.ts";
import type { Reply, ReplyHeaders } from "../adapter/client.ts";
import { type BumpError, failure } from "../base/error.ts";
import { toMillis } from "../base/units.ts";
import type { LayeredSettings } from "../config/layers.ts";
import { header, readText } from "./body.ts";
import type { Connections } from "./connections.ts";
import {
  type HostGate,
  type Limits,
  patience,
  type Turn,
  throttled,
  withTurn,
} from "./gate.ts";
import { forbidden } from "./guard.ts";
import type { HeaderMap, Identity } from "./identity.ts";
import { Incoming } from "./incoming.ts";
import { observed } from "./observed.ts";
import {
  isTimeout,
  networkError,
  printableUrl,
  retryAfter,
  statusError,
  wallOf,
} from "./refusals.ts";

/** All that a request to one site needs. */
export interface Transport {
  readonly settings: LayeredSettings;
  readonly manners: Manners;
  readonly identity: Identity;
  readonly gate: HostGate["Type"];
  readonly connections: Connections["Type"];
  /** The daemon's. */
  readonly unattended?: boolean;
}

export interface Request {
  readonly url: URL;
  readonly method?: string;
  /** For any host. */
  readonly headers?: HeaderMap;
  /** For the site's own addresses alone. */
  readonly ownHeaders?: HeaderMap;
  readonly session?: ReadonlyMap<string, string>;
  readonly body?: string | Readable;
  readonly yields?: Turn["yields"];
}

export interface Response {
  readonly url: URL;
  readonly status: number;
  readonly headers: ReplyHeaders;
  readonly body: Incoming;
}

const maxRedirects = 8;
const errorPageBytes = 1 << 16;

export const isOnion = (url: URL): boolean =>
  /\.(onion|i2p)\.?$/.test(url.hostname);

const objection = (url: URL, identity: Identity): BumpError | undefined => {
  if (url.protocol !== "http:" && url.protocol !== "https:") {
    return failure(
      "refused",
      "The site gives an address that is not HTTP, which bump does not open.",
    );
  }
  if (isOnion(url) && !identity.proxyFor(url)) {
    return failure(
      "refused",
      `${url.host} can be reached only through a proxy. For Tor, give --proxy socks5://127.0.0.1:9050 or the site's "proxy" in sites.json.`,
    );
  }
  return identity.trusts(url) ? undefined : forbidden(url);
};

const limitsFor = (
  { settings, manners }: Transport,
  { url, session }: Request,
): Limits => {
  if (settings.rate === 0) return [];
  const { limits = [], staffRate } = manners;
  const ofPath = limits
    .filter(({ path }) => path.test(url.pathname))
    .map(({ path, rate }) => [`${url.host} ${path}`, rate] as const);
  return session && staffRate && settings.autoRate
    ? [...ofPath, [`${url.host} staff`, staffRate]]
    : ofPath;
};

const send = <A>(
  { identity, settings, connections }: Transport,
  request: Request,
  read: (response: Response) => Promise<A>,
) =>
  Effect.async<A, BumpError>((resume) => {
    const { url } = request;
    const timeout = Math.ceil(toMillis(settings.timeout));
    const body = new Incoming();
    const answer = async (): Promise<A> => {
      const trusted = identity.trusts(url);
      const proxy = identity.proxyFor(url);
      connections.by({ proxy, trusted, timeout }).dispatch(
        {
          origin: url.origin,
          path: url.pathname + url.search,
          method: request.method ?? "GET",
          headers: {
            ...request.headers,
            ...identity.headersFor(url, request.ownHeaders, request.session),
          },
          body: request.body,
          headersTimeout: timeout,
          bodyTimeout: timeout,
        },
        body,
      );
      const { status, headers } = await body.head();
      try {
        return await read({ url, status, headers, body });
      } finally {
        body.cancel();
        // undici frees the connection only then, and would open another meanwhile.
        await setImmediate();
      }
    };
    answer().then(
      (value) => resume(Effect.succeed(value)),
      (cause: unknown) => resume(Effect.fail(networkError(url, cause))),
    );
    return Effect.sync(() => body.cancel());
  });

/**
 * One request in the host's turn. The turn lasts through `judge`, so that a
 * pause is on record before the next in line can slip through.
 */
export const exchange = <A, B>(
  transport: Transport,
  request: Request,
  read: (response: Response) => Promise<A>,
  judge: (answer: A) => Effect.Effect<B, BumpError>,
): Effect.Effect<B, BumpError> => {
  const { url, yields } = request;
  const { gate, settings, unattended } = transport;
  const ask = (read: (response: Response) => Promise<A>) =>
    Effect.flatMap(send(transport, request, read), judge);
  const { origin, host } = url;
  const limits = limitsFor(transport, request);
  const { concurrency: connections, rate } = settings;
  return (
    objection(url, transport.identity) ??
    withTurn(
      gate,
      { origin, host, connections, rate, yields, unattended, limits },
      gate.observe && rate > 0
        ? observed(gate.observe, request, (note) =>
            ask((response) => {
              note(response.status);
              return read(response);
            }),
          )
        : ask(read),
    )
  );
};

/** A reply that is wanted only for its status and a few words. */
const briefReply = async (response: Response): Promise<Reply> => {
  const { status, headers, body, url } = response;
  const text = await readText(body, headers, errorPageBytes, true).catch(
    () => "",
  );
  return { status, headers, text, url: url.href };
};

/** Starts the pause that a reply asks for, and gives its length. */
export const heed = Effect.fnUntraced(function* (
  transport: Transport,
  reply: Reply,
) {
  if (reply.status < 400) return undefined;
  const asked = [429, 503].includes(reply.status)
    ? retryAfter(reply)
    : undefined;
  const millis =
    asked ??
    transport.manners.backOff?.(reply.status, reply.headers, reply.text) ??
    (reply.status === 429 ? 2000 : undefined);
  if (millis) yield* transport.gate.pause(new URL(reply.url).host, millis);
  return millis;
});

export type Outcome<A> = { readonly read: A } | { readonly reply: Reply };

/** A reply that is no success, where it leads, or its failure. Even an expected one can ask for a pause. */
const judgeReply = Effect.fnUntraced(function* (
  transport: Transport,
  asked: URL,
  reply: Reply,
  expected: ReadonlyArray<number>,
) {
  const pause = yield* heed(transport, reply);
  if (pause !== undefined)
    return yield* throttled(
      new URL(reply.url).host,
      pause,
      reply.status,
      isTimeout(reply),
    );
  if (expected.includes(reply.status)) return { reply };
  const location = header(reply.headers, "location") ?? "";
  if (reply.status < 400 && location && URL.canParse(location, reply.url))
    return new URL(location, reply.url);
  return yield* wallOf(asked, reply) ?? statusError(asked, reply);
});

/**
 * A GET that follows redirects, each in its own host's turn. `read` gets a 2xx
 * reply; one with a status in `expected` is handed back; any other fails.
 */
export const retrieve = Effect.fnUntraced(function* <A>(
  transport: Transport,
  request: Request,
  expected: ReadonlyArray<number>,
  read: (response: Response) => Promise<A>,
): Effect.fn.Return<Outcome<A>, BumpError> {
  const sort = async (response: Response): Promise<Outcome<A>> =>
    response.status >= 200 && response.status < 300
      ? { read: await read(response) }
      : { reply: await briefReply(response) };
  const judge = (
    outcome: Outcome<A>,
  ): Effect.Effect<URL | Outcome<A>, BumpError> =>
    "read" in outcome
      ? Effect.succeed(outcome)
      : judgeReply(transport, request.url, outcome.reply, expected);

  let next: URL | Outcome<A> = request.url;
  for (let hops = 0; hops <= maxRedirects; hops++) {
    next = yield* exchange(transport, { ...request, url: next }, sort, judge);
    if (!(next instanceof URL)) return next;
  }
  return yield* failure(
    "malformed",
    `${printableUrl(request.url)} redirects without end. The site may want a cookie: give its "cookies" in sites.json.`,
  );
});

const passing = (error: BumpError): boolean =>
  error.reason === "unreachable" ||
  (error.reason === "throttled" && (error.retryAfter ?? 0) <= patience);

const backOff = Schedule.exponential(400).pipe(
  Schedule.jittered,
  Schedule.upTo(patience),
);

/** Tries again for some seconds. What still fails waits for a later pass. */
export const briefly = <A, R>(
  { retries }: LayeredSettings,
  attempt: Effect.Effect<A, BumpError, R>,
): Effect.Effect<A, BumpError, R> =>
  // Most requests succeed at once, and a schedule is dear to set up.
  Effect.catchIf(
    attempt,
    (error) => retries > 0 && passing(error),
    () =>
      Effect.zipRight(
        Effect.sleep(200),
        Effect.retry(attempt, {
          times: retries - 1,
          // A query that the site's own database gave up twice is too dear.
          while: (error) =>
            passing(error) && !(error.timedOut && error.status === 500),
          schedule: backOff,
        }),
      ),
  );

/** Takes the site's secrets out of a failure, should the site have echoed one. */
export const masking =
  ({ identity }: Transport) =>
  <A, R>(effect: Effect.Effect<A, BumpError, R>) =>
    Effect.mapError(
      effect,
      ({ reason, message, retryAfter, status, timedOut }) =>
        failure(reason, identity.mask(message), {
          retryAfter,
          status,
          timedOut,
        }),
    );
