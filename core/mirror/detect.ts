import * as Effect from "effect/Effect";
import { type Adapter, Adapters } from "../adapter/adapter.ts";
import type { Location } from "../adapter/importer.ts";
import { type BumpError, failure, isLocalFault } from "../base/error.ts";
import { excerpt } from "../base/printable.ts";
import { Configuration } from "../config/configuration.ts";
import { boardsOf, type Site, siteEntry } from "../config/layers.ts";
import type { Memo } from "../net/client.ts";
import { openLink } from "../net/link.ts";
import { printableUrl } from "../net/refusals.ts";
import { noSuchBoard } from "./check-board.ts";

export interface Candidate {
  readonly adapter: Adapter;
  readonly at: Location;
}

/** Every engine's likeliest reading of the URL, then every engine's next. */
export const readings = (
  url: URL,
  adapters: ReadonlyArray<Adapter>,
): Candidate[] =>
  adapters
    .flatMap((adapter) =>
      adapter.importer.locate(url).map((at, rank) => ({ adapter, at, rank })),
    )
    .sort((a, b) => a.rank - b.rank);

/** No other path on the host can fare better. */
const endsSearch = (error: BumpError): boolean =>
  error.reason === "throttled" ||
  (error.reason === "unreachable" && error.status === undefined);

/** The first candidate that its engine recognises, or why there is none. */
export const detect = Effect.fnUntraced(function* (
  url: URL,
  candidates: ReadonlyArray<Candidate>,
  siteFor: (candidate: Candidate) => Site,
) {
  const config = yield* Configuration;
  const memo: Memo = new Map();
  const errors: BumpError[] = [];
  const unanswered: Candidate[] = [];
  const ask = Effect.fnUntraced(function* (candidate: Candidate) {
    const site = siteFor(candidate);
    // A board tells more of its engine than a home page does.
    const [listed] = Object.keys(boardsOf(siteEntry(config, site.name)));
    const at = { ...candidate.at, board: candidate.at.board ?? listed };
    const { client } = yield* openLink(site, at.board, memo);
    return yield* Effect.either(
      candidate.adapter.importer.recognize(client, at),
    );
  });
  for (const candidate of candidates) {
    const known = yield* ask(candidate);
    if (known._tag === "Right") {
      if (!known.right) continue;
      // The reading names the board for good, so a passing fault must not choose it.
      for (const likelier of unanswered) {
        if (likelier.adapter !== candidate.adapter) continue;
        const again = yield* ask(likelier);
        if (again._tag === "Right" && again.right) return likelier;
      }
      return candidate;
    } else if (
      endsSearch(known.left) ||
      isLocalFault(known.left) ||
      known.left.reason === "config"
    ) {
      return yield* known.left;
    } else {
      errors.push(known.left);
      if (known.left.reason !== "malformed") unanswered.push(candidate);
    }
  }
  const telling = ["wall", "unreachable", "refused", "too-large"].flatMap(
    (reason) => errors.filter((error) => error.reason === reason),
  );
  if (telling[0]) return yield* telling[0];
  const forFork =
    'For a fork, give --engine, or its "engine" and "paths" in sites.json.';
  const [first] = candidates;
  const { board, root } = first?.at ?? {};
  if (first && root && board !== undefined) {
    const { client } = yield* openLink(siteFor(first), board, memo);
    const page = yield* Effect.either(client.get(url.href, { page: true }));
    if (page._tag === "Right" && page.right.kind === "absent") {
      // The site's list of boards is the best help with a mistyped one.
      for (const adapter of new Set(candidates.map((one) => one.adapter))) {
        const home = { adapter, at: { root } };
        const known = yield* ask(home);
        if (known._tag === "Left" || !known.right) continue;
        const link = yield* openLink(siteFor(home), undefined, memo);
        return yield* noSuchBoard(link, board);
      }
      return yield* failure(
        "not-found",
        `There is no page ${printableUrl(url)} (HTTP 404): check the spelling of "${excerpt(board)}". If that is right, it is no board of an engine that bump knows. ${forFork}`,
      );
    }
  }
  const names = (yield* Adapters).engines.map(({ name }) => name).join(", ");
  return yield* failure(
    "not-found",
    `${printableUrl(url)} is no board of an engine that bump knows (${names}). ${errors[0]?.message ?? "Check the address."} ${forFork}`,
  );
});
