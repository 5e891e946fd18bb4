import { setTimeout } from "node:timers/promises";
import { S3Client } from "@aws-sdk/client-s3";
import * as Effect from "effect/Effect";
import { BumpError, codeOf, failure, messageOf } from "../base/error.ts";
import { excerpt } from "../base/printable.ts";
import { Reporter } from "../base/reporter.ts";
import { toMillis } from "../base/units.ts";
import { Configuration } from "../config/configuration.ts";
import type { StoreSection } from "../config/fields/scale.ts";
import { reveal } from "../config/secrets.ts";
import { serviceProxy } from "../net/proxy-choice.ts";
import { addressOf } from "./address.ts";
import { proxiedRequests } from "./proxied-requests.ts";

const longestPause = 15_000;
const quietAfterNotice = 60_000;

export const statusOf = (cause: unknown): number | undefined =>
  (cause as { $metadata?: { httpStatusCode?: number } } | undefined)?.$metadata
    ?.httpStatusCode;

const nameOf = (cause: unknown): string =>
  cause instanceof Error ? cause.name : "";

const isPassing = (cause: unknown): boolean => {
  if (cause instanceof BumpError || nameOf(cause) === "AbortError")
    return false;
  const status = statusOf(cause) ?? 200;
  if (status === 501 || status === 507) return false;
  return (
    status < 300 ||
    status >= 500 ||
    [408, 429].includes(status) ||
    nameOf(cause) === "RequestTimeout"
  );
};

const inWords = (cause: unknown): string => {
  const status = statusOf(cause);
  if (status === undefined) {
    return nameOf(cause) === "TimeoutError" && !codeOf(cause)
      ? "it timed out"
      : excerpt(messageOf(cause) || (codeOf(cause) ?? ""));
  }
  const named = !/^(Error|Unknown|\d+)$/.test(nameOf(cause));
  return `HTTP ${status}${named ? `, ${excerpt(nameOf(cause))}` : ""}`;
};

/** An S3 client that retries each request, and words for its failures. */
export const openClient = Effect.fnUntraced(function* (section: StoreSection) {
  const { file } = yield* Configuration;
  const reporter = yield* Reporter;
  const { endpoint, retries = 8 } = section;
  const timeout = Math.ceil(toMillis(section.timeout ?? "30s"));
  const place = `${addressOf(section)} at ${endpoint}`;
  if (!URL.canParse(endpoint) || timeout === 0) {
    return yield* failure(
      "config",
      `${file}: store.${timeout === 0 ? "timeout must be more than 0" : "endpoint is no valid address"}.`,
    );
  }
  const credentials = {
    accessKeyId: yield* reveal("store.accessKey", section.accessKey),
    secretAccessKey: yield* reveal("store.secretKey", section.secretKey),
  };
  // The warning is of the SDK's future releases, and bump pins this one.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = "true";
  const agent = { keepAlive: true, maxSockets: Number.POSITIVE_INFINITY };
  const proxy = serviceProxy(new URL(endpoint));
  const proxied = yield* Effect.try({
    try: () => proxy && proxiedRequests(proxy, timeout),
    catch: (cause) => failure("config", messageOf(cause)),
  });
  // What is left unsaid, the SDK takes from ~/.aws, the environment or a cloud's metadata.
  const client = new S3Client({
    endpoint,
    credentials,
    region: section.region ?? "us-east-1",
    forcePathStyle: section.pathStyle ?? true,
    defaultsMode: "standard",
    retryMode: "standard",
    maxAttempts: 1,
    useDualstackEndpoint: false,
    useFipsEndpoint: false,
    authSchemePreference: ["sigv4"],
    // Garage, Ceph and older servers refuse the SDK's checksum headers. The
    // signature covers each body's SHA-256 all the same.
    requestChecksumCalculation: "WHEN_REQUIRED",
    responseChecksumValidation: "WHEN_REQUIRED",
    expectContinueHeader: false,
    requestHandler: proxied ?? {
      connectionTimeout: timeout,
      socketTimeout: timeout,
      httpAgent: agent,
      httpsAgent: agent,
    },
  });
  const closing = new AbortController();
  yield* Effect.addFinalizer(() =>
    Effect.sync(() => {
      closing.abort();
      client.destroy();
    }),
  );

  let noticed = Number.NEGATIVE_INFINITY;
  /** Waits before another try, or throws the cause if none is due. */
  const backOff = async (cause: unknown, failures: number): Promise<void> => {
    if (failures >= retries || !isPassing(cause)) throw cause;
    if (failures > 0 && performance.now() - noticed > quietAfterNotice) {
      noticed = performance.now();
      const text = `The store ${place} fails (${inWords(cause)}). Trying again.`;
      reporter.notice("warning", text);
    }
    await setTimeout(Math.min(250 * 2 ** failures, longestPause));
    closing.signal.throwIfAborted();
  };
  // As a middleware, it also repeats each part of an upload by itself.
  client.middlewareStack.add(
    (next) => async (args) => {
      for (let failures = 0; ; failures++) {
        try {
          return await next(args);
        } catch (cause) {
          await backOff(cause, failures);
        }
      }
    },
    { step: "initialize", priority: "high" },
  );

  const explain = (cause: unknown): BumpError => {
    if (cause instanceof BumpError) return cause;
    const what = inWords(cause);
    if (statusOf(cause) === 507 || /Quota|StorageFull/.test(nameOf(cause))) {
      return failure(
        "disk-full",
        `The store ${place} is full (${what}). Nothing stored is damaged: make room and run the command again.`,
      );
    }
    if (statusOf(cause) === undefined || isPassing(cause)) {
      return failure(
        "storage",
        `The store ${place} does not answer properly (${what}). Nothing is lost; check the service, then run the command again.`,
      );
    }
    const remedy =
      nameOf(cause) === "NoSuchBucket"
        ? "Create the bucket, or correct store.bucket"
        : "The key must be allowed to list, read, write and delete, and this machine's clock must be right. Check the store's endpoint, region and keys";
    return failure(
      "config",
      `The store ${place} refuses (${what}). ${remedy} in ${file}.`,
    );
  };

  const ask = <A>(work: (signal: AbortSignal) => Promise<A>) =>
    Effect.tryPromise({ try: work, catch: explain });

  return { client, place, file, ask, backOff, explain };
});
