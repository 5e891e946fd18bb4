import * as Clock from "effect/Clock";
import * as Effect from "effect/Effect";
import type { Keeper } from "../archive/keeper.ts";
import { table } from "../archive/table.ts";
import { isLocalFault } from "../base/error.ts";
import { readText } from "./body.ts";
import { retrieve, type Transport } from "./transport.ts";

/** What a host's robots.txt said when it was last asked. */
export interface Robots {
  /** Milliseconds between requests; 0 if it asks for none. */
  readonly delay: number;
  readonly at: number;
  /** It could not be read then, so `delay` is older. */
  readonly failed?: boolean;
}

/** By host. */
const robots = table<Robots>("robots");

const day = 86_400_000;
const longestFile = 1 << 19;

/** The daemon asks less often, since a quiet board costs it only a dozen requests a day. */
export const isCurrent = (
  { at, failed }: Robots,
  now: number,
  { unattended }: Transport,
): boolean =>
  now >= at && now - at < (failed ? 60_000 : unattended ? 7 * day : day);

const delayIn = async (url: URL, text: string): Promise<number> => {
  if (!/crawl-delay/i.test(text)) return 0;
  const { default: exported } = await import("robots-parser");
  // Its types declare a default export, but the module is the function itself.
  const parse = exported as unknown as typeof exported.default;
  const seconds = parse(url.href, text).getCrawlDelay("bump") ?? 0;
  return Math.min(Math.max(seconds * 1000, 0), day);
};

/** Nothing if the host is in no state to say. A refusal means that there are no rules. */
const askHost = (transport: Transport, url: URL) =>
  retrieve(transport, { url }, [], async ({ body, headers }) =>
    delayIn(url, await readText(body, headers, longestFile, true)),
  ).pipe(
    Effect.map((outcome) => ("read" in outcome ? outcome.read : 0)),
    Effect.catchIf(
      (error) => !isLocalFault(error),
      ({ reason }) =>
        Effect.succeed(
          reason === "unreachable" || reason === "throttled" ? undefined : 0,
        ),
    ),
  );

/** The robots.txt of `origin`, from the archive while that is current. */
export const readRobots = (
  keeper: Keeper["Type"],
  transport: Transport,
  origin: string,
) => {
  const url = new URL("/robots.txt", origin);
  const read = Effect.gen(function* () {
    const held = yield* robots.getFrom(keeper, [url.host]);
    if (held && isCurrent(held, yield* Clock.currentTimeMillis, transport))
      return held;
    const delay = yield* askHost(transport, url);
    const at = yield* Clock.currentTimeMillis;
    const found: Robots =
      delay === undefined
        ? { delay: held?.delay ?? 0, at, failed: true }
        : { delay, at };
    yield* keeper.commit([robots.put([url.host], found)]);
    return found;
  });
  return keeper.holding(`robots ${url.host}`, 1, read);
};
