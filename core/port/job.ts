import { randomUUID } from "node:crypto";
import * as Effect from "effect/Effect";
import type { Session } from "../adapter/poster.ts";
import type { Write } from "../archive/keeper.ts";
import { commit } from "../archive/table.ts";
import { boardKey } from "../archive/tables.ts";
import { failure } from "../base/error.ts";
import { toMillis } from "../base/units.ts";
import { isUnder } from "../config/addresses.ts";
import type { Site } from "../config/layers.ts";
import type { BoardRef } from "../model/board.ts";
import { asStaff } from "./credentials.ts";
import {
  type Destination,
  findDestinations,
  type PortRequest,
} from "./destination.ts";
import { type Port, portKey, ports } from "./ledger.ts";

/** One run of a port. */
export interface Job extends Destination {
  session: Session;
  readonly settleTime: number;
  /** The record as it stands in the ledger, if it is `stored`. */
  port: Port;
  stored: boolean;
  /** What `restart` drops, once the user has agreed. */
  readonly replaces: Port | undefined;
  /** The target's threads that `resendMissing` drops from the ledger then. */
  readonly missing: Set<string>;
  /** Whether a thread that the ledger names is still on the target, by number. */
  readonly held: Map<string, boolean>;
  /** The jobs that run together, this one too, by the source's board. */
  readonly together: ReadonlyMap<string, Job>;
}

/**
 * A site's name or its address will do: it may be given a name in sites.json,
 * or move, between two runs.
 */
export const isOn = (site: Site, target: Port["target"]): boolean =>
  target.site === site.name ||
  site.addresses.some(
    (one) =>
      isUnder(new URL(one), target.root) && isUnder(new URL(target.root), one),
  );

/** A board's ports into a site. */
export const portsInto = (source: BoardRef, site: Site) =>
  Effect.map(ports.list(boardKey(source)), (all) =>
    all.filter(({ target }) => isOn(site, target)),
  );

/** What a board was seen to hold outranks what its engine holds by default. */
export const withCapacity = (
  session: Session,
  threads: number | undefined,
): Session =>
  threads !== undefined && session.assumed.includes("threads")
    ? { ...session, limits: { ...session.limits, threads } }
    : session;

const logIn = (
  { request, view, link, poster, board }: Destination,
  port: Port | undefined,
) => {
  const { header, tags, rating } = request;
  const opening = poster.open(link.client, {
    board,
    source: { site: view.site, board: view.board },
    options: { header, tags, rating },
  });
  return Effect.map(asStaff(link, opening), (session) =>
    withCapacity(session, port?.capacity),
  );
};

/** Reads the target's settings again. */
export const reopen = Effect.fnUntraced(function* (job: Job) {
  job.session = yield* logIn(job, job.port);
});

/** Logs in for each board. Nothing is written. */
export const openJobs = Effect.fnUntraced(function* (
  destinations: ReadonlyArray<Destination>,
) {
  const together = new Map<string, Job>();
  const held = new Map<string, boolean>();
  for (const destination of destinations) {
    const { request, link, board } = destination;
    const { source, restart } = request;
    const { site, settings } = link.client;
    const earlier = (yield* portsInto(source, site)).find(
      (port) => port.target.board === board,
    );
    const kept = restart ? undefined : earlier;
    const session = yield* logIn(destination, kept);
    const target = { site: site.name, board, root: site.addresses[0] ?? "" };
    const { portSettle } = settings;
    together.set(source.board, {
      ...destination,
      session,
      settleTime:
        portSettle === undefined ? session.settleTime : toMillis(portSettle),
      port: kept ?? { id: randomUUID().slice(0, 8), source, target, last: "0" },
      stored: kept !== undefined,
      replaces: restart ? earlier : undefined,
      missing: new Set(),
      held,
      together,
    });
  }
  return [...together.values()];
});

/** Finds one board's target, waits for its turn and logs in. */
export const openJob = (request: PortRequest) =>
  findDestinations([request]).pipe(
    Effect.flatMap(openJobs),
    Effect.map(([job]) => job as Job),
  );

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
      `Another bump is porting this board to ${job.name}, or is correcting its times. Run the command again when it has ended.`,
    );
  }
  job.port = port;
  job.stored = true;
}, Effect.uninterruptible);
