import * as Effect from "effect/Effect";
import type { Blobs } from "../archive/blobs.ts";
import { type BumpError, failure, isLocalFault } from "../base/error.ts";
import { addressesOf } from "../config/addresses.ts";
import { Configuration } from "../config/configuration.ts";
import { measureFile } from "../media/measure.ts";
import { download } from "../net/download.ts";
import { HostGate } from "../net/gate.ts";
import { openTransport } from "../net/link.ts";
import type { OwnerChannel } from "./owner-channel.ts";
import { type Job, type Report, verdicts } from "./protocol.ts";

/**
 * A job cannot say where a site is. Secrets go only to the addresses in this
 * machine's sites.json, and only those may be on a private network.
 */
const transportFor = Effect.fnUntraced(function* (
  job: Job,
  line: OwnerChannel,
) {
  const config = yield* Configuration;
  const addresses = addressesOf(config, job.site);
  const site = { name: job.site, engine: job.engine, addresses };
  const transport = yield* openTransport(site, job.board).pipe(
    Effect.provideService(HostGate, line.gate),
    Effect.provideService(Configuration, { ...config, flags: job.settings }),
  );
  // Without them it would give its own address away, or take a refusal for a loss.
  const lacking = job.needs.find((name) =>
    name === "proxy"
      ? transport.settings.proxy === undefined &&
        !transport.identity.proxyFor(job.wanted.url)
      : transport.settings[name] === undefined || addresses.length === 0,
  );
  if (lacking === undefined) return transport;
  return yield* failure(
    "config",
    `${config.file} does not give the site its "${lacking}", as the archive's ${lacking === "proxy" ? "sites.json or environment" : "sites.json"} does. Copy the site's entry there.`,
  );
});

/** A refusal with no HTTP status came from this machine's own guard. */
const isOwnFault = (error: BumpError): boolean =>
  isLocalFault(error) ||
  error.reason === "config" ||
  error.reason === "usage" ||
  (error.reason === "refused" && error.status === undefined);

const reportOf = (error: BumpError): Report => {
  const { reason, retryAfter, status } = error;
  const message = error.message.slice(0, 2000);
  return isOwnFault(error)
    ? { kind: "declined", message }
    : { kind: "failed", reason, message, retryAfter, status };
};

/** Downloads a job's file, and stores it if its owner wants those bytes. */
export const runJob = (
  job: Job,
  line: OwnerChannel,
  store: Pick<Blobs["Type"], "put">,
  staging: string,
) =>
  transportFor(job, line).pipe(
    Effect.flatMap((transport) =>
      download(
        transport,
        staging,
        job.wanted,
        Effect.fnUntraced(function* (staged) {
          const { path, ...blob } = staged;
          const verdict = yield* line.ask({ kind: "offer", blob });
          const intensities =
            verdict === verdicts.measureAndStore
              ? yield* Effect.orElseSucceed(measureFile(path), () => undefined)
              : undefined;
          if (verdict !== verdicts.discard) yield* store.put(staged);
          return { kind: "ok", intensities } as const;
        }),
      ),
    ),
    Effect.match({ onSuccess: (done): Report => done, onFailure: reportOf }),
  );
