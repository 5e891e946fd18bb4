import { realpath, stat } from "node:fs/promises";
import { basename, resolve } from "node:path";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { makeLosses } from "../../adapter/losses.ts";
import { gapWrites } from "../../archive/gaps.ts";
import { commit } from "../../archive/table.ts";
import { concurrently } from "../../base/concurrently.ts";
import { diskError, onDisk } from "../../base/disk.ts";
import { failure } from "../../base/error.ts";
import { excerpt } from "../../base/printable.ts";
import { progress, warn } from "../../base/reporter.ts";
import { count } from "../../base/units.ts";
import { mergeThread, type Served } from "../../mirror/merge-thread.ts";
import type { BoardRef } from "../../model/board.ts";
import type { Gap } from "../../model/gap.ts";
import type { Origin } from "../../model/post.ts";
import type { FullThread } from "../../model/thread.ts";
import { chooseBoard, openBoard, type Renaming } from "../destination.ts";
import { closeGaps } from "../inherit-gaps.ts";
import { makeCopyMerger } from "../merge-copy.ts";
import { indexByMd5 } from "./by-md5.ts";
import type { SortedThread } from "./by-thread.ts";
import { chooseBoards, chooseSite } from "./choose.ts";
import type { BackupEngine, PublicRecord } from "./engine.ts";
import { type Gathered, type GatheredBoard, gather } from "./gather.ts";
import { type Media, withMedia } from "./media.ts";
import type { Backup } from "./members.ts";
import type { Condition } from "./rows.ts";

export interface BackupOptions extends Renaming {
  readonly site: string;
  readonly media?: string;
  readonly database?: string;
  /** The site showed its posts' email fields. */
  readonly keepEmails?: boolean;
}

const day = 86_400_000;

const emailLoss =
  "an email field, left out as the site may have hidden it (if not, give --keep-emails)";

type Dated = Origin & { readonly time: number };

/** Anything but a command to the engine may be an address. */
const mayBeAddress = ({ email }: PublicRecord): boolean =>
  Boolean(email) && !/^(?:sage|noko|nonoko)$/i.test(String(email));

/** The thread as a mirror would have held it at the backup's time. */
const threadOf = (
  ref: BoardRef,
  read: Served,
  origin: Dated,
  isWhole: boolean,
  withoutEmail: ReadonlySet<string>,
): FullThread => {
  const at = { ...ref, id: read.id, time: read.posts[0]?.time ?? 0 };
  // A false date in a row must not outrank every later copy.
  const asOf = Math.min(read.asOf ?? origin.time, origin.time + day);
  const thread = mergeThread(at, undefined, read, asOf);
  const posts = thread.posts.map((post) =>
    Object.assign(post, {
      origin: withoutEmail.has(post.id)
        ? { ...origin, emailLeftOut: true as const }
        : origin,
    }),
  );
  return { ...thread, posts, ...(isWhole && { wholeAt: origin.time }) };
};

/** What is wrong with the backup as a whole, in clauses that quote none of it. */
const flawsOf = ({ cut, unreadable }: Condition): string[] => [
  ...(cut ? ["is cut short or corrupt"] : []),
  ...[...unreadable]
    .slice(0, 5)
    .map(
      ([table, rows]) =>
        `has ${count(rows, "row")} in "${excerpt(table)}" that cannot be read`,
    ),
];

const importBoard = Effect.fnUntraced(function* (
  gathered: Gathered,
  board: GatheredBoard,
  {
    ref,
    origin,
    media,
    keepEmails,
  }: { ref: BoardRef; origin: Dated; media: Media; keepEmails?: boolean },
) {
  const { site } = media;
  const { title, description } = board.listing ?? {};
  const from = { name: ref.site, engine: site.engine.name, url: null };
  yield* openBoard(ref, from, { id: ref.board, title, description });
  const { merge, sums } = yield* makeCopyMerger(ref);
  const losses = makeLosses();
  const flaws = flawsOf(gathered.condition);
  const fact = (key: string) => gathered.fact(site, key);
  let [done, lacking] = [0, 0];
  const lose = (posts: number, what: string, thread: string) => {
    lacking += posts;
    losses.add(what, thread);
  };

  const threads = Stream.fromAsyncIterable(gathered.threads(board), (cause) =>
    diskError("the archive's tmp folder", cause),
  );
  const take = Effect.fnUntraced(function* ({
    id,
    records,
    excess,
  }: SortedThread) {
    yield* progress({ label: sums.board, done, total: board.posts });
    done += records.length + excess;
    const source = { board: board.id, thread: id, fact };
    const withoutEmail = new Set<string>();
    const shown = records.map((record) => {
      if (keepEmails || !site.engine.mayHideEmails || !mayBeAddress(record))
        return record;
      withoutEmail.add(String(record.id));
      losses.add(emailLoss, String(record.id));
      return { ...record, email: null };
    });
    const read = site.engine.thread(shown, source);
    if (read === undefined)
      return lose(records.length, "replies with no opening post, left out", id);
    const short = (read.listed?.replies ?? 0) - (records.length - 1);
    if (excess > 0) lose(excess, "the end of too long a thread, left out", id);
    else if (short > 0) lose(short, "a thread that counts more replies", id);
    for (const post of read.posts) {
      if (post.problem) losses.add(`an odd post: ${post.problem}`, post.id);
    }
    const isWhole =
      read.extent === "whole" && flaws.length + excess === 0 && short <= 0;
    const { thread, staged } = yield* withMedia(
      threadOf(ref, read, origin, isWhole, withoutEmail),
      media,
      losses,
    );
    yield* merge(thread, (hash) => staged.get(hash));
    sums.threads += 1;
  }, Effect.scoped);
  yield* concurrently(4, take)(threads);

  const remedy = "import a whole copy under the same name";
  const gaps = flaws.map(
    (flaw): Gap => ({ kind: "posts", reason: `the backup ${flaw}`, remedy }),
  );
  if (lacking > 0) {
    const reason =
      "some of the backup's threads are not whole, or are too long";
    gaps.push({ kind: "posts", amount: lacking, reason, remedy });
  }
  yield* commit(yield* gapWrites(ref, { source: origin.name }, gaps));
  yield* closeGaps(ref);
  const cut = gathered.condition.cut && { cutFiles: [origin.name] };
  return { ...sums, losses: losses.list(), ...cut };
});

const mediaFolder = Effect.fnUntraced(function* (given: string | undefined) {
  if (given === undefined) return undefined;
  const stats = yield* Effect.promise(() => stat(given).catch(() => undefined));
  if (stats?.isDirectory()) return yield* onDisk(given, () => realpath(given));
  return yield* failure(
    "usage",
    `--media ${excerpt(given, 200)} is no folder. Give the one that held the site's uploads, unpacked.`,
  );
});

/** Merges the public part of a database backup, which is read whole before anything is written. */
export const importBackup = Effect.fnUntraced(function* (
  engines: ReadonlyArray<BackupEngine>,
  backup: Backup,
  options: BackupOptions,
) {
  const folder = yield* mediaFolder(options.media);
  const gathered = yield* gather({ ...backup, table: options.board }, engines);
  const site = yield* chooseSite(gathered, options.database);
  const boards = yield* chooseBoards(site, options.board);
  // Too late a time would have newer posts taken for deleted, so it is the least that is sure.
  const time = Math.max(site.latest, gathered.condition.made);
  const origin = { kind: "backup", name: basename(resolve(backup.path)), time };
  const byMd5 =
    folder && site.engine.namesFilesInFacts && !site.hasFacts
      ? yield* indexByMd5(folder)
      : undefined;
  const media = { site, grid: gathered.grid, folder, byMd5 };
  const from = { name: options.site, engine: site.engine.name, url: null };
  const results = yield* Effect.forEach(boards, (board) =>
    chooseBoard(from, board.id, options).pipe(
      Effect.flatMap((ref) =>
        importBoard(gathered, board, {
          ref,
          origin,
          media,
          keepEmails: options.keepEmails,
        }),
      ),
      Effect.map((result) => [result]),
      // A board that was purged here must not keep the others out.
      Effect.catchIf(
        ({ reason }) => reason === "refused" && boards.length > 1,
        ({ message }) => Effect.as(warn(message), []),
      ),
    ),
  );
  for (const flaw of flawsOf(gathered.condition))
    yield* warn(`The backup ${flaw}. What is whole in it was imported.`);
  if (!folder && results.flat().some(({ absentFiles }) => absentFiles > 0))
    yield* warn("To add the site's files, import it again with --media DIR.");
  return results.flat();
}, Effect.scoped);
