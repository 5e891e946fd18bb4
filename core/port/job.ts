import { randomUUID } from "node:crypto";
import * as Effect from "effect/Effect";
import type { BoardView } from "../adapter/exporter.ts";
import type { PortOptions, Session } from "../adapter/poster.ts";
import { Keeper, type Write } from "../archive/keeper.ts";
import { commit } from "../archive/table.ts";
import { boardKey } from "../archive/tables.ts";
import { failure } from "../base/error.ts";
import { inform } from "../base/reporter.ts";
import { toMillis } from "../base/units.ts";
import { isUnder } from "../config/addresses.ts";
import type { Site } from "../config/layers.ts";
import { openView } from "../export/view.ts";
import { resolvePlace } from "../mirror/resolve.ts";
import { type BoardRef, boardName } from "../model/board.ts";
import { type Link, openLink } from "../net/link.ts";
import { masking } from "../net/transport.ts";
import { compileWhere } from "../query/where.ts";
import { type Port, portKey, ports } from "./ledger.ts";

export interface PortRequest extends PortOptions {
  readonly source: BoardRef;
  /** A board's address, `site/board`, or a site for its board of the same name. */
  readonly target: string;
  readonly engine?: string;
  readonly where?: string;
  readonly includeDeleted?: boolean;
  /** Leave out a post that the target refuses, where the port would stop. */
  readonly skipRefused?: boolean;
  /** Send again what the target has refused before. */
  readonly retryRefused?: boolean;
  /** Take the target as new, whatever was ported to it before. */
  readonly restart?: boolean;
  /** Look only at threads that changed after this number of the change log. */
  readonly since?: number;
  /** End before a post whose files the mirror has yet to try. */
  readonly awaitFiles?: boolean;
}

/** One run of a port. */
export interface Job {
  readonly request: PortRequest;
  readonly view: BoardView;
  readonly link: Link;
  readonly session: Session;
  /** The target's board, and its name in messages. */
  readonly board: string;
  readonly name: string;
  readonly settleTime: number;
  /** The record as it stands in the ledger, if it is `stored`. */
  port: Port;
  stored: boolean;
  /** What `restart` drops, once the user has agreed. */
  readonly replaces: Port | undefined;
  /** Whether a thread that the ledger names is still on the target, by number. */
  readonly held: Map<string, boolean>;
}

const isAt = (site: Site, root: string): boolean =>
  site.addresses.some(
    (one) => isUnder(new URL(one), root) && isUnder(new URL(root), one),
  );

/**
 * A board's ports into a site. Its name or its address will do: a site may be
 * given a name in sites.json, or move, between two runs.
 */
export const portsInto = (source: BoardRef, site: Site) =>
  Effect.map(ports.list(boardKey(source)), (all) =>
    all.filter(
      ({ target }) => target.site === site.name || isAt(site, target.root),
    ),
  );

/** One port at a time writes to a board, for as long as the scope lasts. */
const takeTurn = Effect.fnUntraced(function* (name: string) {
  const waiting = inform(`${name}: waiting for another port to it to end.`);
  yield* Effect.raceFirst(
    (yield* Keeper).hold(`port ${name}`, 1),
    Effect.zipRight(Effect.delay(waiting, 3000), Effect.never),
  );
});

/** What a board was seen to hold outranks what its engine holds by default. */
const withCapacity = (
  session: Session,
  threads: number | undefined,
): Session =>
  threads !== undefined && session.assumed.includes("threads")
    ? { ...session, limits: { ...session.limits, threads } }
    : session;

/** Some engines can be told only by a board, and a site alone means the source's. */
const findTarget = ({ target, engine, source }: PortRequest) =>
  Effect.catchIf(
    resolvePlace(target, engine),
    ({ reason }) =>
      reason === "not-found" && /^(\w+:\/\/)?[^/]+\/?$/.test(target),
    () => resolvePlace(`${target.replace(/\/$/, "")}/${source.board}/`, engine),
  ).pipe(
    Effect.mapError((error) =>
      error.reason === "not-found"
        ? failure(
            "not-found",
            `${error.message} A port makes no board: if the site lacks it, create it there first.`,
          )
        : error,
    ),
  );

/** Finds the target, waits for its turn and logs in. Nothing is written. */
export const openJob = Effect.fnUntraced(function* (request: PortRequest) {
  const { source, header, tags, rating } = request;
  const view = yield* openView(source, {
    includeDeleted: request.includeDeleted,
    where: yield* compileWhere(request.where),
  });
  const place = yield* findTarget(request);
  const { site } = place;
  const { adapter } = yield* openLink(site);
  const board = place.board ?? adapter.importer.feed?.board.id ?? source.board;
  const target = { site: site.name, board, root: site.addresses[0] ?? "" };
  const name = boardName(target);
  if (name === boardName(source)) {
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
  yield* takeTurn(name);
  const link = yield* openLink(site, board);
  const poster = yield* Effect.promise(adapter.poster);
  const session = yield* poster
    .open(link.client, {
      board,
      source: { site: view.site, board: view.board },
      options: { header, tags, rating },
    })
    .pipe(masking(link.transport));
  const earlier = (yield* portsInto(source, site)).find(
    (port) => port.target.board === board,
  );
  const kept = request.restart ? undefined : earlier;
  const { portSettle } = link.client.settings;
  const job: Job = {
    request,
    view,
    link,
    session: withCapacity(session, kept?.capacity),
    board,
    name,
    settleTime:
      portSettle === undefined ? session.settleTime : toMillis(portSettle),
    port: kept ?? { id: randomUUID().slice(0, 8), source, target, last: "0" },
    stored: kept !== undefined,
    replaces: request.restart ? earlier : undefined,
    held: new Map(),
  };
  return job;
});

/** Writes to the ledger, unless another run has written since this one did. */
export const record = Effect.fnUntraced(function* (
  job: Job,
  change: Partial<Port>,
  writes: ReadonlyArray<Write> = [],
) {
  const key = portKey(job.port);
  const port = { ...job.port, ...change };
  const expected = ports.expect(key, job.stored ? job.port : undefined);
  if (!(yield* commit([expected, ports.put(key, port), ...writes]))) {
    return yield* failure(
      "in-use",
      `Another bump is porting this board to ${job.name}. Run the command again when it has ended.`,
    );
  }
  job.port = port;
  job.stored = true;
}, Effect.uninterruptible);
