import * as Effect from "effect/Effect";
import { readThread } from "../../core/archive/read.ts";
import { count } from "../../core/base/units.ts";
import { boardName } from "../../core/model/board.ts";
import { fileStates } from "../../core/model/file.ts";
import { type FullThread, filesIn } from "../../core/model/thread.ts";
import { findBoards } from "../../core/query/find-boards.ts";
import { numberName, pointerName } from "../../core/query/pointer.ts";
import { likeliest } from "../../core/query/pointers.ts";
import { isHeld } from "../../core/query/records.ts";
import {
  type Completeness,
  completenessOf,
} from "../../daemon/status/completeness.ts";
import { gatherStatus } from "../../daemon/status/index.ts";
import type { BareCommand, GlobalOptions } from "../command.ts";
import { report } from "../output.ts";
import { runInArchive } from "../run.ts";
import { describeStatus } from "../status-report.ts";

const threadRecord = (thread: FullThread) => {
  const files = filesIn(thread);
  const { site, board, id, state, posts } = thread;
  const counts = fileStates.map(
    (wanted) =>
      [wanted, files.filter((one) => one.state === wanted).length] as const,
  );
  return {
    site,
    board,
    id,
    state,
    posts: posts.length,
    files: Object.fromEntries(counts),
  };
};

const describeThread = (thread: ReturnType<typeof threadRecord>): string => {
  const files = Object.entries(thread.files).flatMap(([state, amount]) =>
    amount > 0 ? `, ${count(amount, "file")} ${state}` : [],
  );
  return `${numberName(thread, thread.id)}: ${thread.state} thread, ${count(thread.posts, "post")}${files.join("")}. What follows is of its whole board.`;
};

const show = Effect.fnUntraced(function* (
  given: ReadonlyArray<string>,
  options: GlobalOptions,
) {
  const all = yield* gatherStatus;
  const names: string[] = [];
  const threads: FullThread[] = [];
  for (const one of given) {
    // A watched board is listed before it is held.
    const listed = yield* likeliest(one, (pointer) =>
      Effect.succeed(all.boards.map(boardName).includes(pointerName(pointer))),
    );
    if (listed.length === 1 && listed[0] && !(yield* isHeld(listed[0]))) {
      names.push(pointerName(listed[0]));
      continue;
    }
    const { boards, thread } = yield* findBoards(one);
    const held = thread && (yield* readThread(thread));
    if (held) threads.push(held);
    names.push(...boards.map(boardName));
  }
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
  const ofThreads = threads.length > 0 && {
    threads: threads.map(threadRecord),
  };
  yield* report(options, { ...own, ...added, ...ofThreads }, () =>
    [
      ...threads.map(threadRecord).map(describeThread),
      describeStatus({ ...own, parts }, Date.now(), examined),
    ].join("\n"),
  );
});

export default (command: BareCommand) =>
  command
    .argument(
      "[board...]",
      "only these boards, sites or threads, each with all that it lacks",
    )
    .action((given, options) => runInArchive(options, show(given, options)));
