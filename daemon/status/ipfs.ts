import * as Effect from "effect/Effect";
import {
  type Publication,
  publications,
} from "../../core/ipfs/publications.ts";
import { boardName } from "../../core/model/board.ts";
import type { StatusPart } from "./part.ts";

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

const part: StatusPart = Effect.map(publications.list([]), (all) => {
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

export default part;
