import * as Effect from "effect/Effect";
import type { BoardView } from "../adapter/exporter.ts";
import type { PortOptions, Poster } from "../adapter/poster.ts";
import { Keeper } from "../archive/keeper.ts";
import { type BumpError, failure } from "../base/error.ts";
import { inform } from "../base/reporter.ts";
import type { Secret } from "../config/fields/values.ts";
import { openView } from "../export/view.ts";
import { resolvePlace } from "../mirror/resolve.ts";
import type { Place } from "../mirror/target.ts";
import { type BoardRef, boardName } from "../model/board.ts";
import type { ThreadRef } from "../model/thread.ts";
import { type Link, openLink } from "../net/link.ts";
import { compileWhere } from "../query/where.ts";

export interface PortRequest extends PortOptions {
  readonly source: BoardRef;
  /** A board's address, `site/board`, or a site for its board of the same name. */
  readonly target: string;
  /** The board's name there, if `target` is a site and the name is another. */
  readonly renamed?: string;
  readonly engine?: string;
  readonly where?: string;
  /** The only thread to send. */
  readonly thread?: ThreadRef;
  readonly includeDeleted?: boolean;
  /** Leave out a post that the target refuses, where the port would stop. */
  readonly skipRefused?: boolean;
  /** Send again what the target has refused before. */
  readonly retryRefused?: boolean;
  /** Send again the ported threads that the target no longer has. */
  readonly resendMissing?: boolean;
  /** Take the target as new, whatever was ported to it before. */
  readonly restart?: boolean;
  /** Make the board, and change the settings that stand in the way. */
  readonly prepare?: boolean;
  /** Look only at threads that changed after this number of the change log. */
  readonly since?: number;
  /** End before a post whose files the mirror has yet to try. */
  readonly awaitFiles?: boolean;
  /** For a password that is needed and not configured. */
  readonly askPassword?: Effect.Effect<Secret, BumpError>;
}

/** A board of the archive, and the board that it goes to. */
export interface Destination {
  readonly request: PortRequest;
  readonly view: BoardView;
  readonly link: Link;
  readonly poster: Poster;
  /** The target's board, and its name in messages. */
  readonly board: string;
  readonly name: string;
}

const nameOf = ({ renamed, source }: PortRequest) => renamed ?? source.board;

/** Some engines can be told only by a board, and a board that is to be made cannot tell. */
const findSite = Effect.fnUntraced(function* (
  first: PortRequest,
  all: ReadonlyArray<PortRequest>,
) {
  const { engine, prepare } = first;
  const given = yield* Effect.either(resolvePlace(first.target, engine));
  if (given._tag === "Right") return given.right;
  // A site with no home page answers 403 there.
  const { reason, status } = given.left;
  if (reason !== "not-found" && status !== 403) return yield* given.left;
  const target = first.target.replace(/\/$/, "");
  const [, parent, last] = /^(.*[^/])\/([^/]+)$/.exec(target) ?? [];
  const others: Array<[address: string, board?: string]> = all.map((one) => [
    `${target}/${nameOf(one)}/`,
  ]);
  if (prepare && parent) others.push([`${parent}/`, last]);
  for (const [address, board] of others) {
    const found = yield* Effect.option(resolvePlace(address, engine));
    if (found._tag === "Some") return { site: found.value.site, board };
  }
  const remedy = prepare
    ? "If the site has none of the boards yet, name its engine with --engine."
    : "If the site lacks the board, create it there first, or give --prepare.";
  return yield* failure(reason, `${given.left.message} ${remedy}`);
});

const withPrompt = (link: Link, ask: PortRequest["askPassword"]): Link => {
  const { client, transport } = link;
  if (!ask || client.settings.password !== undefined) return link;
  const secret: typeof client.secret = (name) =>
    name === "password"
      ? Effect.flatMap(ask, (typed) => transport.identity.secret(name, typed))
      : client.secret(name);
  return { ...link, client: { ...client, secret } };
};

const destinationAt = Effect.fnUntraced(function* (
  { site, board: given }: Place,
  request: PortRequest,
  view: BoardView,
) {
  const { adapter } = yield* openLink(site);
  const board = given ?? adapter.importer.feed?.board.id ?? nameOf(request);
  const name = boardName({ site: site.name, board });
  if (name === boardName(request.source)) {
    return yield* failure(
      "usage",
      `${name} cannot be ported into itself. If a new site stands at the old address, give it another name in sites.json and port to that.`,
    );
  }
  if (adapter.poster === undefined) {
    return yield* failure(
      "usage",
      `bump can read ${adapter.name} sites but not post to them. "bump export --help" lists the files that it can write.`,
    );
  }
  const link = withPrompt(yield* openLink(site, board), request.askPassword);
  const poster = yield* Effect.promise(adapter.poster);
  const found: Destination = { request, view, link, poster, board, name };
  return found;
});

/** One port at a time writes to a board, for as long as the scope lasts. */
const takeTurn = Effect.fnUntraced(function* (name: string) {
  const waiting = inform(`${name}: waiting for another port to it to end.`);
  yield* Effect.raceFirst(
    (yield* Keeper).hold(`port ${name}`, 1),
    Effect.zipRight(Effect.delay(waiting, 3000), Effect.never),
  );
});

/** Finds where boards go that share one `target`, and waits for its turn at each. */
export const findDestinations = Effect.fnUntraced(function* (
  requests: ReadonlyArray<PortRequest>,
) {
  const [first] = requests;
  if (first === undefined) return [];
  const { includeDeleted, thread } = first;
  const where = yield* compileWhere(first.where);
  const sources = yield* Effect.forEach(requests, (request) =>
    Effect.map(
      openView(request.source, { includeDeleted, where, thread }),
      (view) => ({ request, view }),
    ),
  );
  const place = yield* findSite(first, requests);
  const isFeed = (yield* openLink(place.site)).adapter.importer.feed;
  if (place.thread !== undefined) {
    return yield* failure(
      "usage",
      `${first.target} is a thread, and a port makes its own. Give the address of the board.`,
    );
  }
  if (place.board && !isFeed && (requests.length > 1 || first.renamed)) {
    return yield* failure(
      "usage",
      `${first.target} is one board. Give its site as the target, and the names of boards with --rename.`,
    );
  }
  const found = yield* Effect.forEach(sources, ({ request, view }) =>
    destinationAt(place, request, view),
  );
  // In one order, or two ports of a site could wait for each other.
  yield* Effect.forEach(
    new Set(found.map(({ name }) => name).sort()),
    takeTurn,
  );
  return found;
});
