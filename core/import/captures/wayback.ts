import * as Effect from "effect/Effect";
import type { Reply } from "../../adapter/client.ts";
import { ArchiveFolder } from "../../archive/folder.ts";
import { Stage } from "../../archive/staging.ts";
import { onDisk } from "../../base/disk.ts";
import { type BumpError, failure } from "../../base/error.ts";
import { excerpt } from "../../base/printable.ts";
import { inform } from "../../base/reporter.ts";
import { formatDuration, toBytes } from "../../base/units.ts";
import { Configuration } from "../../config/configuration.ts";
import { asRoot, layerSettings } from "../../config/layers.ts";
import { isTime } from "../../model/post.ts";
import { decompressed, header, readText } from "../../net/body.ts";
import { Connections } from "../../net/connections.ts";
import { HostGate, throttled } from "../../net/gate.ts";
import { loadIdentity } from "../../net/identity.ts";
import { acceptEncoding, readReply } from "../../net/pages.ts";
import { printableUrl, statusError } from "../../net/refusals.ts";
import {
  briefly,
  exchange,
  heed,
  type Response,
  type Transport,
} from "../../net/transport.ts";
import { type Listed, parseCdx } from "./cdx.ts";

const waybackMachine = "https://web.archive.org/";

/** Requests a second: four fifths of the 600 replays and 30 lists a minute that it allows. */
const replayRate = 8;
const listRate = 0.4;
const pauseAfter429 = 60_000;
const longestPause = 600_000;
const pausesInARow = 5;
const maxRedirects = 8;

/** The Wayback Machine's paths, then those of a pywb collection. */
const dialects = [
  { list: "cdx/search/cdx", replay: "web/", isPaged: true },
  { list: "cdx", replay: "", isPaged: false },
] as const;

const capturedAt = ({ headers }: Pick<Reply, "headers">): number =>
  Date.parse(header(headers, "memento-datetime") ?? "");

const openTransport = Effect.fnUntraced(function* (root: string) {
  const site = { name: new URL(root).host, engine: "", addresses: [root] };
  const given = layerSettings(yield* Configuration, site, { rate: replayRate });
  const isPublic = /(^|\.)archive\.org$/.test(site.name);
  const rate = Math.min(given.rate || replayRate, replayRate);
  const settings = isPublic ? { ...given, rate } : given;
  const transport: Transport = {
    settings,
    manners: {
      limits: [{ path: /\/cdx$/, rate: listRate }],
      backOff: (status) => (status === 429 ? pauseAfter429 : undefined),
    },
    identity: yield* loadIdentity(site, settings),
    gate: yield* HostGate,
    connections: yield* Connections,
  };
  return transport;
});

/** A recovery takes hours, so it sits out the pauses that a mirror leaves to its next run. */
const patiently = <A>(
  host: string,
  attempt: Effect.Effect<A, BumpError>,
  left = pausesInARow,
): Effect.Effect<A, BumpError> =>
  Effect.catchAll(attempt, (error) => {
    const { reason, retryAfter = 0 } = error;
    if (reason !== "throttled" || retryAfter > longestPause || left === 0)
      return error;
    return inform(
      `${host} asks for a pause of ${formatDuration(retryAfter)}.`,
    ).pipe(
      Effect.zipRight(Effect.sleep(retryAfter)),
      Effect.zipRight(patiently(host, attempt, left - 1)),
    );
  });

/** A web archive. No request leaves its host, wherever it redirects. */
export const openWayback = Effect.fnUntraced(function* (
  address = waybackMachine,
) {
  const root = asRoot(address).replace(/\/web\/$/, "/");
  const { host, hostname, pathname } = new URL(root);
  const transport = yield* openTransport(root);
  const { settings } = transport;
  const { staging } = yield* ArchiveFolder;
  let candidates = pathname === "/" ? [...dialects] : dialects.toReversed();

  type Answer<A> = { readonly read: A } | { readonly reply: Reply };

  const once = Effect.fnUntraced(function* <A>(
    asked: URL,
    read: (response: Response) => Promise<A>,
  ) {
    const sort = async (response: Response): Promise<Answer<A>> => {
      const { status, headers, body, url } = response;
      if (status === 200) return { read: await read(response) };
      const text = await readText(body, headers, 4096, true).catch(() => "");
      return { reply: { status, headers, text, url: url.href } };
    };
    const judge = Effect.fnUntraced(function* (answer: Answer<A>) {
      // What has a capture's time is the dead site's answer, even a 429.
      if ("read" in answer || isTime(capturedAt(answer.reply))) return answer;
      const { reply } = answer;
      const pause = yield* heed(transport, reply);
      if (pause !== undefined)
        return yield* throttled(host, pause, reply.status);
      if (reply.status >= 500) return yield* statusError(asked, reply);
      const location = header(reply.headers, "location");
      const next = location && URL.parse(location, reply.url);
      const staysHere =
        next &&
        next.hostname === hostname &&
        (next.host === host || !next.port);
      return staysHere ? next : answer;
    });
    let next: URL | Answer<A> = asked;
    for (let hops = 0; hops <= maxRedirects; hops++) {
      const request: { url: URL } = { url: next };
      next = yield* exchange(
        transport,
        { ...request, headers: acceptEncoding },
        sort,
        judge,
      );
      if (!(next instanceof URL)) return next;
    }
    return yield* failure(
      "malformed",
      `${printableUrl(asked)} redirects without end.`,
    );
  });

  const ask = <A>(url: URL, read: (response: Response) => Promise<A>) =>
    patiently(host, briefly(settings, once(url, read)));

  const listPage = Effect.fnUntraced(function* (
    prefix: string,
    limit: number,
    resumeKey?: string,
  ) {
    for (const dialect of candidates) {
      const url = new URL(dialect.list, root);
      url.search = `${new URLSearchParams({
        url: prefix,
        matchType: "prefix",
        ...(dialect.isPaged && { limit: `${limit}`, showResumeKey: "true" }),
        ...(resumeKey && { resumeKey }),
      })}`;
      const answer = yield* ask(url, (reply) => readReply(transport, reply));
      const page = "read" in answer && parseCdx(answer.read.text);
      if (page) {
        candidates = [dialect];
        return page;
      }
      if ("reply" in answer && [401, 403].includes(answer.reply.status))
        return yield* failure(
          "refused",
          `${host} withholds its captures of ${excerpt(prefix, 200)} (HTTP ${answer.reply.status}). Try another archive with --wayback, or import a crawl.`,
        );
    }
    return yield* failure(
      "malformed",
      `${printableUrl(root)} has no CDX API. Give --wayback the root of an archive like the Wayback Machine, or the address of a pywb collection.`,
    );
  });

  /** Hands on the captures of all addresses that begin with `prefix`. */
  const list = Effect.fnUntraced(function* (
    prefix: string,
    take: (
      captures: ReadonlyArray<Listed>,
      absences: ReadonlyArray<Listed>,
    ) => Effect.Effect<void, BumpError>,
  ) {
    const keys = new Set<string | undefined>();
    let [limit, key]: [number, string?] = [10_000];
    while (!keys.has(key)) {
      const page: ReturnType<typeof parseCdx> = yield* Effect.catchIf(
        listPage(prefix, limit, key),
        ({ timedOut }) => timedOut === true && limit > 100,
        () => Effect.succeed(undefined),
      );
      if (page === undefined) {
        limit /= 10;
        continue;
      }
      yield* take(page.captures, page.absences);
      keys.add(key);
      key = page.resumeKey;
    }
  });

  /** Nothing unless the reply is archived content. The archive may send a neighbouring capture. */
  const replay = <A>(
    { stamp, url }: Listed,
    read: (response: Response, time: number) => Promise<A>,
  ) =>
    Effect.map(
      ask(
        new URL(`${root}${candidates[0]?.replay}${stamp}id_/${url}`),
        async (response) => {
          const time = capturedAt(response);
          return isTime(time) ? read(response, time) : undefined;
        },
      ),
      (answer) => ("read" in answer ? answer.read : undefined),
    );

  const page = (capture: Listed) =>
    replay(capture, async (response, time) => ({
      text: (await readReply(transport, response)).text,
      time,
      modified: header(response.headers, "x-archive-orig-last-modified"),
    }));

  /** Stages a file for the scope, unless its capture is cut or it is too large. */
  const file = Effect.fnUntraced(function* (capture: Listed) {
    const stage = yield* Effect.acquireRelease(
      Effect.sync(() => new Stage(staging)),
      (made) => Effect.sync(() => made.discard()),
    );
    const isWhole = yield* replay(capture, async ({ body, headers }) => {
      stage.restart();
      for await (const chunk of decompressed(body, headers)) {
        if (stage.size > toBytes(settings.maxFileSize)) return false;
        await stage.write(chunk);
      }
      const sent = Number(header(headers, "x-archive-orig-content-length"));
      return !(stage.size < sent) && !/truncated/.test(`${headers.warning}`);
    });
    return isWhole ? yield* onDisk(staging, () => stage.finish()) : undefined;
  });

  return { host, rate: settings.rate, list, page, file };
});
