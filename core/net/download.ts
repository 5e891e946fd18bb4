import * as Effect from "effect/Effect";
import type { Reply } from "../adapter/client.ts";
import type { Staged } from "../archive/blobs.ts";
import { bracket } from "../base/bracket.ts";
import { onDisk } from "../base/disk.ts";
import { type BumpError, failure } from "../base/error.ts";
import { toBytes } from "../base/units.ts";
import { type Claims, isUnlikeListing } from "../model/file.ts";
import { decompressed, header, isCompressed } from "./body.ts";
import {
  freshPartial,
  leavePartial,
  type Partial,
  takePartial,
} from "./partial.ts";
import { pageInstead, printableUrl } from "./refusals.ts";
import {
  briefly,
  masking,
  type Response,
  retrieve,
  type Transport,
} from "./transport.ts";

export interface Wanted {
  readonly url: URL;
  readonly claims: Claims;
  /** The type that the site lists, or else that the name implies. */
  readonly mime: string | null;
  /** An earlier run may have left part of it. */
  readonly resume: boolean;
}

export type NotDownloaded =
  | { readonly kind: "absent"; readonly status: number }
  | { readonly kind: "too-large" };

interface Received extends Reply {
  /** Whether HTTP itself showed where the body ends. */
  readonly framed: boolean;
}

/** Text can wait for a file of so many bytes, which may thus take the last connection. */
const smallFile = 1 << 18;

const cutOff = (url: URL, what: string) =>
  failure(
    "unreachable",
    `${printableUrl(url)} ${what}. It was not kept; run the command again.`,
  );

/** A weak tag cannot vouch for a range. */
const versionOf = ({ headers }: Response): string | undefined => {
  if (isCompressed(headers)) return undefined;
  const etag = header(headers, "etag");
  return etag?.startsWith('"') ? etag : header(headers, "last-modified");
};

/** Streams the body into the stage; nothing if it passes `limit`. */
const receive = async (
  response: Response,
  partial: Partial,
  limit: number,
): Promise<Received | undefined> => {
  const { url, status, headers, body } = response;
  const { stage } = partial;
  const range = /^bytes (\d+)-\d+\/(\d+)$/.exec(
    header(headers, "content-range") ?? "",
  );
  if (status !== 206) stage.restart();
  else if (Number(range?.[1]) !== stage.size) {
    partial.validator = undefined;
    throw cutOff(url, "sent another part than was asked for");
  }
  partial.validator = versionOf(response);
  const length = header(headers, "content-length");
  if (stage.size + Number(length ?? 0) > limit) return undefined;
  for await (const chunk of decompressed(body, headers)) {
    if (stage.size + chunk.length > limit) return undefined;
    await stage.write(chunk);
  }
  if (status === 206 && stage.size !== Number(range?.[2])) {
    throw cutOff(url, "sent only a part of the file");
  }
  const framed = length !== undefined || "transfer-encoding" in headers;
  return { url: url.href, status, headers, framed, text: "" };
};

const excuse = /404|not.?found|missing|deleted|removed|placeholder|hotlink/i;

/** A redirect that keeps the file's name leads to the file, redrawn or not. */
const leadsElsewhere = (
  { url, claims }: Wanted,
  staged: Staged,
  to: string,
) => {
  if (to === url.href) return false;
  const { pathname } = new URL(to);
  const stem = url.pathname.replace(/.*\//, "").replace(/\.\w+$/, "");
  if (pathname.split("/").some((part) => part.replace(/\.\w+$/, "") === stem))
    return false;
  const isListed = claims.size ?? claims.md5 ?? claims.sha256;
  return isListed ? isUnlikeListing(claims, staged) : excuse.test(pathname);
};

/** Why bytes that came with a 200 are not the file, if they are not. */
const objection = (
  wanted: Wanted,
  staged: Staged,
  reply: Received,
): BumpError | undefined => {
  const { claims, url } = wanted;
  if (claims.md5 === staged.md5 || claims.sha256 === staged.sha256) return;
  const declared = header(reply.headers, "content-type") ?? "";
  const isPage =
    staged.mime === "text/html" ||
    (staged.mime === null &&
      /html/i.test(declared) &&
      /^\s*</.test(reply.text));
  // Somebody can post a page or a text, and then it has the listed size.
  const posted =
    wanted.mime?.startsWith("text/") &&
    (claims.size ?? staged.size) === staged.size &&
    reply.url === url.href;
  if (isPage && !posted) return pageInstead(url, reply);
  if (leadsElsewhere(wanted, staged, reply.url)) {
    return failure(
      "malformed",
      `${printableUrl(url)} redirects to ${printableUrl(reply.url)}, which is not the file that the site lists. It was not kept; run the command again later, or check the site's "mediaUrl" in sites.json.`,
    );
  }
  if (staged.size === 0 && claims.size !== 0) return cutOff(url, "is empty");
  if (!reply.framed && staged.size < (claims.size ?? 0)) {
    return cutOff(url, "ended before its listed size");
  }
  const signed = /^image\/(png|jpeg|gif|webp)$|^video\/(mp4|webm)$/.test(
    wanted.mime ?? "",
  );
  if (
    signed &&
    staged.mime === null &&
    /^(text\/|application\/json)/i.test(declared) &&
    staged.size !== claims.size
  ) {
    return failure(
      "malformed",
      `${printableUrl(url)} answers with text in place of the file. It was not kept; check the site's "mediaUrl" and "cookies" in sites.json.`,
    );
  }
};

const attempt = Effect.fnUntraced(function* (
  transport: Transport,
  staging: string,
  wanted: Wanted,
  partial: Partial,
): Effect.fn.Return<Staged | NotDownloaded, BumpError> {
  const { url } = wanted;
  const { stage, validator } = partial;
  const headers: Record<string, string> = validator
    ? { range: `bytes=${stage.size}-`, "if-range": validator }
    : {};
  const limit = toBytes(transport.settings.maxFileSize);
  // The daemon's text always comes back, and even a small file can stall.
  const isSmall =
    !transport.unattended && (wanted.claims.size || Infinity) <= smallFile;
  const outcome = yield* retrieve(
    transport,
    { url, headers, yields: isSmall ? "brief" : "long" },
    [404, 410, 451, 416],
    (response) => receive(response, partial, limit),
  ).pipe(
    Effect.tapErrorTag("BumpError", (error) =>
      error.reason === "disk-full"
        ? Effect.void
        : Effect.ignore(
            onDisk(staging, () => leavePartial(staging, url, partial)),
          ),
    ),
  );
  if ("reply" in outcome) {
    const { status } = outcome.reply;
    if (status === 416) return yield* cutOff(url, "cannot be resumed");
    return { kind: "absent", status };
  }
  if (outcome.read === undefined) return { kind: "too-large" };
  const staged = yield* onDisk(staging, () => stage.finish());
  const text =
    staged.mime === null || staged.mime === "text/html"
      ? stage.head.toString()
      : "";
  const wrong = objection(wanted, staged, { ...outcome.read, text });
  return wrong ? yield* wrong : staged;
});

/** Streams a file into the staging folder, where it stays while `keep` has it. */
export const download = <A, R>(
  transport: Transport,
  staging: string,
  wanted: Wanted,
  keep: (staged: Staged) => Effect.Effect<A, BumpError, R>,
): Effect.Effect<A | NotDownloaded, BumpError, R> =>
  bracket(
    (): { partial?: Partial } => ({}),
    (last) => {
      const next = Effect.suspend(() => {
        const partial = freshPartial(staging);
        const resume = last.partial !== undefined || wanted.resume;
        last.partial?.stage.discard();
        last.partial = partial;
        const trying = attempt(transport, staging, wanted, partial);
        if (!resume) return trying;
        const take = () => takePartial(staging, wanted.url, partial);
        return Effect.zipRight(
          Effect.uninterruptible(onDisk(staging, take)),
          trying,
        );
      });
      return Effect.flatMap(
        masking(transport)(briefly(transport.settings, next)),
        (got): Effect.Effect<A | NotDownloaded, BumpError, R> =>
          "kind" in got ? Effect.succeed(got) : keep(got),
      );
    },
    (last) => last.partial?.stage.discard(),
  );
