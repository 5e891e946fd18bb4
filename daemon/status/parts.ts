import * as Effect from "effect/Effect";
import { bumpCommand } from "../../core/base/shell.ts";
import {
  type Publication,
  publications,
} from "../../core/ipfs/publications.ts";
import { boardName } from "../../core/model/board.ts";
import { readHome } from "../../core/store/home.ts";
import { isUnfinished } from "../../core/takedown/journal.ts";
import type { StatusPart } from "./part.ts";
import { poolPart } from "./pool.ts";

const describe = (held: Publication) => ({
  site: held.site,
  board: held.board,
  api: held.api,
  root: held.root,
  ipns: held.ipns,
  published: held.at === null ? null : new Date(held.at).toISOString(),
  waiting: held.error !== null || held.purged !== null,
  holdsPurged: held.purged !== null,
  error: held.error,
});

const lineOf = (one: ReturnType<typeof describe>): string =>
  [
    `IPFS: ${boardName(one)} is ${one.root ? `pinned as ${one.root}` : "not pinned yet"}.`,
    ...(one.holdsPurged ? ["That still holds what was purged."] : []),
    ...(one.error ? [`Publishing waits: ${one.error}`] : []),
  ].join(" ");

const ipfsPart: StatusPart = Effect.map(publications.list([]), (all) => {
  if (all.length === 0) return undefined;
  const json = all.map(describe);
  return {
    json,
    lines: json.map(lineOf),
    metrics: json.map(({ site, board, api, waiting }) => ({
      name: "ipfs_waiting",
      help: "1 if the board's publication waits for its node.",
      labels: { site, board, node: api },
      value: Number(waiting),
    })),
  };
});

const purgePart: StatusPart = Effect.map(isUnfinished, (unfinished) =>
  unfinished
    ? {
        json: { unfinished },
        lines: [
          `A purge is not finished. "${bumpCommand("purge")}" finishes it.`,
        ],
      }
    : undefined,
);

const storePart: StatusPart = Effect.map(readHome, (home) => {
  if (home === undefined || (home.side === "disk" && !home.moving))
    return undefined;
  const { side, address, moving } = home;
  const unfinished = ' A move is unfinished: see "bump store".';
  return {
    json: { side, address, moving },
    lines: [
      `Store: ${side === "s3" ? address : "on disk"}.${moving ? unfinished : ""}`,
    ],
  };
});

/** By their key in `status --json`. */
export const statusParts = {
  ipfs: ipfsPart,
  purge: purgePart,
  store: storePart,
  pool: poolPart,
};
