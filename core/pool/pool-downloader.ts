import * as Effect from "effect/Effect";
import * as Schema from "effect/Schema";
import type * as Scope from "effect/Scope";
import { Blobs } from "../archive/blobs.ts";
import type { Keeper } from "../archive/keeper.ts";
import { type BumpError, failure, isLocalFault } from "../base/error.ts";
import { excerpt } from "../base/printable.ts";
import { warn } from "../base/reporter.ts";
import { toBytes } from "../base/units.ts";
import type { LayeredSettings } from "../config/layers.ts";
import { intensityWrites } from "../media/similar.ts";
import {
  type Delivery,
  type Downloader,
  localDownloader,
} from "../mirror/downloader.ts";
import type { BoardRef } from "../model/board.ts";
import type { Wanted } from "../net/download.ts";
import type { Link } from "../net/link.ts";
import { printableUrl } from "../net/refusals.ts";
import { archiveId, asWriter, readHome } from "../store/home.ts";
import { openStores } from "../store/stores.ts";
import {
  privateSettings,
  protocolVersion,
  SharedSettings,
  verdicts,
} from "./protocol.ts";
import { poolSettings } from "./settings.ts";
import type { Account } from "./supervise.ts";

const tries = 4;
const warningsKept = 100;

const shared = Schema.decodeSync(SharedSettings);

/** What a worker's account comes to; a string says why it is of no use. */
const accept = Effect.fnUntraced(function* (
  { report, offer }: Account,
  settings: LayeredSettings,
): Effect.fn.Return<
  Delivery | string,
  BumpError,
  Blobs | Keeper | Scope.Scope
> {
  if (report.kind === "absent" || report.kind === "too-large") return report;
  if (report.kind === "returned") return "it is stopping.";
  if (report.kind === "declined") return report.message;
  if (report.kind === "failed") {
    const { kind: _, reason, message, ...details } = report;
    const error = failure(reason, excerpt(message, 600), details);
    return isLocalFault(error) || reason === "config" ? message : yield* error;
  }
  if (offer === undefined) return "it reports a file that it never offered.";
  const { blob, verdict } = offer;
  if (verdict === verdicts.discard) return { kind: "ok", blob };
  // A move that has switched to disk meanwhile has not seen this blob.
  yield* asWriter;
  if ((yield* readHome)?.side !== "s3") return "the files have moved to disk.";
  if (
    blob.size > toBytes(settings.maxFileSize) ||
    (yield* (yield* Blobs).size(blob.sha256)) !== blob.size
  )
    return 'what it reports is not in the store. Check its "store" settings.';
  const also =
    verdict === verdicts.measureAndStore && report.intensities
      ? intensityWrites(blob.sha256, report.intensities)
      : [];
  return { kind: "ok", blob, also };
}, Effect.scoped);

/** Has workers download. What none of them can do, this process does itself. */
export const poolDownloader = Effect.gen(function* () {
  const pool = yield* poolSettings;
  const local = yield* localDownloader;
  const stores = yield* openStores;
  const services = yield* Effect.context<Keeper | Blobs | Scope.Scope>();

  const open = Effect.gen(function* () {
    const code = yield* Effect.promise(() => import("./dispatcher.ts"));
    return { ...(yield* code.openDispatcher(pool)), archive: yield* archiveId };
  }).pipe(Effect.provide(services));
  let opened: Effect.Effect.Success<typeof open> | undefined;
  const dispatcher = Effect.gen(function* () {
    opened ??= yield* open;
    return opened;
  }).pipe(Effect.unsafeMakeSemaphore(1).withPermits(1));

  const warned = new Set<string>();
  const warnOnce = (text: string) => {
    if (warned.has(text) || warned.size >= warningsKept) return Effect.void;
    warned.add(text);
    return warn(text);
  };

  /** Undefined if it falls to this process. */
  const delegate = Effect.fnUntraced(function* (
    { client, transport }: Link,
    { board }: BoardRef,
    wanted: Wanted,
  ) {
    if ((yield* readHome) === undefined) yield* stores.settle;
    if ((yield* readHome)?.side !== "s3") {
      return yield* Effect.as(
        warnOnce(
          "The archive's files are on disk, out of the workers' reach, so they are downloaded here. Run \"bump store move s3\".",
        ),
        undefined,
      );
    }
    const { isStaffed, dispatch, archive } = yield* dispatcher;
    const { site, settings } = client;
    const task = {
      version: protocolVersion,
      archive,
      site: site.name,
      engine: site.engine,
      board,
      settings: shared(settings),
      needs: privateSettings.filter((name) =>
        name === "proxy"
          ? transport.identity.proxyFor(wanted.url)
          : Object.keys(settings[name] ?? {}).length > 0,
      ),
      wanted,
    } as const;
    let lost = 0;
    for (let tried = 0; tried < tries && isStaffed(); tried++) {
      const account = yield* dispatch(transport.gate, task);
      if (account === "lost") lost += 1;
      if (typeof account === "string" || account.report.kind === "returned")
        continue;
      const outcome = yield* accept(account, settings);
      if (typeof outcome !== "string") return outcome;
      yield* warnOnce(
        `The worker ${excerpt(account.worker)} cannot download from ${site.name}, so its share is downloaded here: ${excerpt(outcome, 600)}`,
      );
      break;
    }
    // What ends every worker that takes it might end this process too.
    if (lost < tries) return undefined;
    return yield* failure(
      "unreachable",
      `Each worker that took ${printableUrl(wanted.url)} fell silent. See their logs, or raise pool.timeout; then run the command again.`,
    );
  });

  return {
    concurrency: local.concurrency,
    fetch: (link, board, wanted, received) =>
      Effect.flatMap(
        Effect.provide(delegate(link, board, wanted), services),
        (delivery) =>
          delivery
            ? Effect.succeed(delivery)
            : local.fetch(link, board, wanted, received),
      ),
  } satisfies Downloader["Type"];
});
