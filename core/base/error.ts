import * as Data from "effect/Data";

export const reasons = [
  /** The command line is wrong. */
  "usage",
  /** sites.json, or a file or variable that it names, is wrong. */
  "config",
  /** The archive or the site has no such thing. */
  "not-found",
  /** Another process holds what this one needs. */
  "in-use",
  "disk-full",
  /** Any other failure of the disk or the blob store. */
  "storage",
  /** Stored or imported data fails its check. */
  "damaged",
  /** No answer, a cut answer or a server error: worth another try. */
  "unreachable",
  /** The site asked for a pause; see `retryAfter`. */
  "throttled",
  /** A captcha, bot check, terms page, login or ban. */
  "wall",
  /** The site, or one of bump's own guards, said no. */
  "refused",
  /** The answer is not what the engine should send. */
  "malformed",
  /** A stated limit was passed. */
  "too-large",
] as const;

export type Reason = (typeof reasons)[number];

/** Every expected failure. The message says what, where and what to do next. */
export class BumpError extends Data.TaggedError("BumpError")<{
  readonly reason: Reason;
  readonly message: string;
  /** Milliseconds until the site may be asked again. */
  readonly retryAfter?: number;
  /** The HTTP status behind the failure. */
  readonly status?: number;
  /** The site took too long over this request, so a cheaper one may succeed. */
  readonly timedOut?: boolean;
}> {}

/** A `BumpError` is itself an effect: `return yield* failure(...)`. */
export const failure = (
  reason: Reason,
  message: string,
  details: Pick<BumpError, "retryAfter" | "status" | "timedOut"> = {},
): BumpError => new BumpError({ reason, message, ...details });

/** The same failure, with the board or file that it concerns in front. */
export const located = (place: string, error: BumpError): BumpError =>
  failure(error.reason, `${place}: ${error.message}`, {
    retryAfter: error.retryAfter,
    status: error.status,
    timedOut: error.timedOut,
  });

export const messageOf = (cause: unknown): string =>
  cause instanceof Error ? cause.message : String(cause);

export const codeOf = (cause: unknown): string | undefined =>
  cause instanceof Error && "code" in cause ? String(cause.code) : undefined;

/** Whether the fault lies on this machine, so that no other work can succeed. */
export const isLocalFault = (error: BumpError): boolean =>
  error.reason === "disk-full" ||
  error.reason === "storage" ||
  error.reason === "in-use";
