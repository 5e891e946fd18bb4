import * as Effect from "effect/Effect";
import { boardName } from "../../core/model/board.ts";
import { findBoards } from "../../core/query/find-boards.ts";
import {
  type Completeness,
  completenessOf,
} from "../../daemon/status/completeness.ts";
import { gatherStatus } from "../../daemon/status/index.ts";
import type { BareCommand, GlobalOptions } from "../command.ts";
import { report } from "../output.ts";
import { runInArchive } from "../run.ts";
import { describeStatus } from "../status-report.ts";

const show = Effect.fnUntraced(function* (
  given: ReadonlyArray<string>,
  options: GlobalOptions,
) {
  const all = yield* gatherStatus;
  const named = yield* Effect.forEach(given, (one) =>
    all.boards.some((board) => boardName(board) === one)
      ? Effect.succeed([one])
      : Effect.map(findBoards(one), ({ boards }) => boards.map(boardName)),
  );
  const names = named.flat();
  const asked = all.boards.filter((board) => names.includes(boardName(board)));
  const examined = new Map<string, Completeness>();
  for (const { site, board } of asked) {
    const ref = { site, board };
    examined.set(boardName(ref), yield* completenessOf(ref));
  }
  const boards = (names.length === 0 ? all.boards : asked).map((board) => ({
    ...board,
    completeness: examined.get(boardName(board)),
  }));
  const { parts, ...own } = { ...all, boards };
  const added = Object.fromEntries(parts.map(({ key, json }) => [key, json]));
  yield* report(options, { ...own, ...added }, () =>
    describeStatus({ ...own, parts }, Date.now(), examined),
  );
});

export default (command: BareCommand) =>
  command
    .argument(
      "[board...]",
      "only these boards or sites, each with all that it lacks",
    )
    .action((given, options) => runInArchive(options, show(given, options)));
