import { existsSync } from "node:fs";
import { stat } from "node:fs/promises";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import type { Loss } from "../../core/adapter/losses.ts";
import { sweepStaging } from "../../core/archive/sweep.ts";
import { onDisk } from "../../core/base/disk.ts";
import { type BumpError, failure, located } from "../../core/base/error.ts";
import { excerpt } from "../../core/base/printable.ts";
import { bumpCommand } from "../../core/base/shell.ts";
import { Configuration } from "../../core/config/configuration.ts";
import { headerName, marksName } from "../../core/export/pack-layout.ts";
import { databaseFolders, isBackup } from "../../core/import/backup/kinds.ts";
import type { Backup } from "../../core/import/backup/members.ts";
import { isCrawl } from "../../core/import/captures/crawl-kinds.ts";
import type { Crawl } from "../../core/import/captures/warc.ts";
import type { Renaming } from "../../core/import/destination.ts";
import { isCar, isTar, openInput } from "../../core/import/input.ts";
import type { Imported } from "../../core/import/merge-copy.ts";
import { ipfsSettings } from "../../core/ipfs/settings.ts";
import type { ArchiveServices } from "../../daemon/services.ts";
import type { BareCommand, GlobalOptions } from "../command.ts";
import { describeImport } from "../import-report.ts";
import { nodeOption } from "../node-option.ts";
import { print, printJson } from "../output.ts";
import { archived, exitStatus, run } from "../run.ts";

type ImportOptions = GlobalOptions &
  Renaming & {
    readonly api?: string;
    readonly media?: string;
    readonly database?: string;
    readonly keepEmails?: boolean;
  };

type Result = Imported & {
  readonly increment?: boolean;
  readonly losses?: ReadonlyArray<Loss>;
  /** Of a crawl or a backup: those of its files that end too soon. */
  readonly cutFiles?: ReadonlyArray<string>;
};

type Job = Effect.Effect<
  Result | ReadonlyArray<Result>,
  BumpError,
  ArchiveServices
>;

/** A bare CID, or one in an `ipfs://` or gateway address. */
const cidPattern =
  /^(?:ipfs:\/\/|(?:https?:\/\/[^/]+)?\/ipfs\/)?(ba[a-z2-7]{20,}|Qm\w{20,})\/?$/;

const fromSaved = (folder: string, options: ImportOptions): Job =>
  Effect.gen(function* () {
    const [{ importOldMirror }, { reader }] = yield* Effect.promise(() =>
      Promise.all([
        import("../../core/import/old-mirror.ts"),
        import("../../adapters/formats/old-mirror/reader.ts"),
      ]),
    );
    return yield* importOldMirror(reader, folder, options);
  });

const fromCrawls = (crawls: ReadonlyArray<Crawl>, options: Renaming): Job =>
  Effect.gen(function* () {
    const [{ importCrawls }, { captureReader }] = yield* Effect.promise(() =>
      Promise.all([
        import("../../core/import/captures/warc.ts"),
        import("../../adapters/formats/old-mirror/captures.ts"),
      ]),
    );
    return yield* importCrawls(captureReader, crawls, options);
  });

const fromNode = (cid: string, options: ImportOptions): Job =>
  Effect.gen(function* () {
    const { importCid } = yield* Effect.promise(
      () => import("../../core/ipfs/fetch.ts"),
    );
    const api = options.api ?? ipfsSettings(yield* Configuration).api;
    return yield* importCid(cid, api, options);
  });

const fromBackup = Effect.fnUntraced(function* (
  backup: Backup,
  { site, ...options }: ImportOptions,
): Effect.fn.Return<Job, BumpError> {
  if (site === undefined) {
    return yield* failure(
      "usage",
      "it is a database backup, which does not name its site. Give --site NAME, and --media DIR for its files.",
    );
  }
  const [{ importBackup }, { engines }] = yield* Effect.promise(() =>
    Promise.all([
      import("../../core/import/backup/import.ts"),
      import("../../adapters/formats/backup/index.ts"),
    ]),
  );
  return importBackup(engines, backup, { ...options, site });
});

/** Tells what `source` is, before an archive is made for it. */
const jobFor = Effect.fnUntraced(function* (
  source: string,
  options: ImportOptions,
): Effect.fn.Return<Job | Crawl, BumpError> {
  const stats = yield* Effect.promise(() =>
    stat(source).catch(() => undefined),
  );
  if (stats?.isDirectory()) {
    const content = yield* Effect.promise(() => databaseFolders(source));
    if (content.length > 0)
      return yield* fromBackup({ path: source, content }, options);
    if (![headerName, marksName].every((one) => existsSync(join(source, one))))
      return fromSaved(source, options);
    return yield* failure(
      "usage",
      'it is an unpacked pack. Import its tar, or run "tar c . | bump import -" in it.',
    );
  }
  if (stats === undefined && source !== "-") {
    const cid = cidPattern.exec(source)?.[1];
    if (cid) return fromNode(cid, options);
    return yield* failure(
      "not-found",
      "there is no such file or folder. Give a pack, a CAR file, a CID, a WARC, a backup or an old mirror's folder.",
    );
  }
  const input = yield* onDisk(source, () => openInput(source));
  if (isBackup(input))
    return yield* fromBackup({ path: source, content: input }, options);
  if (isCrawl(input)) {
    if (!stats?.isFile()) return { path: source, open: async () => input };
    // A crawl may have more parts than can be open at once.
    yield* onDisk(source, async () => {
      for await (const _ of input.bytes) break;
    });
    return { path: source, open: () => openInput(source) };
  }
  if (isTar(input)) {
    const { importPack } = yield* Effect.promise(
      () => import("../../core/import/pack.ts"),
    );
    return importPack(input.bytes, options);
  }
  if (isCar(input)) {
    const { importCar } = yield* Effect.promise(
      () => import("../../core/ipfs/read-car.ts"),
    );
    return importCar(input, options);
  }
  // A download that failed leaves an error page under the name that was asked for.
  const isMisnamed = /\.(?:tar|car|warc|wacz|zip|sql|gz|zst)$/i.test(source);
  if (input.file && !isMisnamed && /^\s*</.test(input.head.toString()))
    return fromSaved(source, options);
  const remedy = input.head.toString().startsWith('{"site":')
    ? 'JSON Lines cannot be imported; make a copy with "bump export --to pack".'
    : "If it is compressed other than by gzip, bzip2 or xz, unpack it first.";
  return yield* failure(
    "damaged",
    `it is neither a pack nor a CAR file nor a WARC nor a database backup. ${remedy}`,
  );
});

const describe = (result: Result): string => {
  if (result.cutFiles)
    return describeImport(result, "Another crawl or a backup may have them.");
  return describeImport(
    result,
    result.increment
      ? "This pack is an increment: import the earlier ones too."
      : `If the site is still up, "${bumpCommand("mirror", "--force")}" asks it for them.`,
  );
};

const importAll = Effect.fnUntraced(function* (
  sources: string[],
  options: ImportOptions,
) {
  const boards: Result[] = [];
  const perform = Effect.fnUntraced(function* (job: Job) {
    const done = yield* Effect.provide(
      Effect.andThen(sweepStaging, job),
      archived(options, { create: true }),
    );
    const results = [done].flat();
    boards.push(...results);
    if (!options.json) yield* print(results.map(describe).join("\n"));
  });
  // A page may lie in one part of a crawl, and its files in another.
  const crawls: Crawl[] = [];
  for (const source of sources) {
    yield* jobFor(source, options).pipe(
      Effect.flatMap((job) =>
        Effect.isEffect(job)
          ? perform(job)
          : Effect.sync(() => crawls.push(job)),
      ),
      Effect.mapError((error) => located(excerpt(source, 200), error)),
    );
  }
  if (crawls.length > 0) yield* perform(fromCrawls(crawls, options));
  if (options.json) yield* printJson({ boards });
  const isCut = boards.some(({ cutFiles }) => cutFiles?.length);
  return isCut ? exitStatus.partly : exitStatus.done;
});

export default (command: BareCommand) =>
  command
    .argument(
      "<source...>",
      "a pack, a CAR file, - for standard input, a CID, a WARC or WACZ, a database backup, a saved page, or a folder saved by BUMP or wget",
    )
    .option(
      "--site <name>",
      "the site to merge it into (default: the copy's own)",
    )
    .option(
      "--board <name>",
      "the board to merge it into (default: the copy's own); of a backup's several boards, the one to import",
    )
    .option("--media <dir>", "the folder with a backup's uploaded files")
    .option("--database <name>", "the site to take from a backup of several")
    .option(
      "--keep-emails",
      "copy the email fields of a vichan backup, if the site showed them",
    )
    .addOption(nodeOption())
    .action((sources, options) => run(options, importAll(sources, options)));
