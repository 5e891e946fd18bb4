import * as Effect from "effect/Effect";
import type * as Scope from "effect/Scope";
import type { Losses } from "../../adapter/losses.ts";
import type { Staged } from "../../archive/blobs.ts";
import type { ArchiveFolder } from "../../archive/folder.ts";
import type { BumpError } from "../../base/error.ts";
import { type File, withStandIn } from "../../model/file.ts";
import { type FullThread, mapFiles } from "../../model/thread.ts";
import { judge } from "../match-saved.ts";
import { publicUrl } from "./capture-list.ts";

/** Stages one capture for the scope; nothing if it cannot be had. */
type Copy = Effect.Effect<
  Staged | undefined,
  BumpError,
  ArchiveFolder | Scope.Scope
>;

/** The captures of an address, in the order to try them. */
export type FindFile = (
  url: URL,
) => Effect.Effect<ReadonlyArray<Copy>, BumpError>;

const isPicture = ({ mime }: Pick<Staged, "mime">): boolean =>
  mime?.startsWith("image/") ?? false;

/** The thread with what was captured of the files that it lacks, staged for the scope. */
export const withCapturedFiles = Effect.fnUntraced(function* (
  thread: FullThread,
  /** What a relative address may lie below. */
  bases: ReadonlyArray<string>,
  find: FindFile,
  losses: Losses,
) {
  const staged = new Map<string, Staged>();

  const first = Effect.fnUntraced(function* (
    addresses: ReadonlyArray<string>,
    fits: (blob: Staged) => boolean,
  ) {
    const urls = addresses.flatMap((address) =>
      bases.map((base) => URL.parse(address, base)?.href ?? ""),
    );
    for (const url of [...new Set(urls)].flatMap(
      (one) => publicUrl(one) ?? [],
    )) {
      for (const copy of yield* find(url)) {
        const blob = yield* copy;
        if (blob === undefined || !fits(blob)) continue;
        if (!staged.has(blob.sha256)) staged.set(blob.sha256, blob);
        return blob;
      }
    }
    return undefined;
  });

  const fill = Effect.fnUntraced(function* (file: File, id: string) {
    const blob = yield* first(file.urls, (found) => {
      const { saved, doubt } = judge(file, { ...found, name: file.name });
      if (doubt) losses.add(doubt, `${id}: ${file.name}`);
      return saved !== undefined;
    });
    // As in a mirror, the site's thumbnail is kept for what is not a picture.
    const small =
      file.thumbnail === null && !(blob && isPicture(blob))
        ? yield* first(file.thumbnailUrls, isPicture)
        : undefined;
    if (blob === undefined) return small ? withStandIn(file, small) : file;
    const { sha256, md5, size } = blob;
    const thumbnail = small?.sha256 ?? file.thumbnail;
    const bytes = { sha256, md5, size, thumbnail, standIn: undefined };
    const stored: File = { ...file, ...bytes, state: "stored", reason: null };
    return stored;
  });

  const lacking = thread.posts.flatMap(({ id, files }) =>
    files
      .filter(({ state }) => state === "missing" || state === "pending")
      .filter(({ banned }) => !banned)
      .map((file) => ({ id, file })),
  );
  const filled = new Map(
    yield* Effect.forEach(
      lacking,
      ({ id, file }) => Effect.map(fill(file, id), (to) => [file, to] as const),
      { concurrency: 4 },
    ),
  );
  return {
    thread: mapFiles(thread, (file) => filled.get(file) ?? file),
    staged,
  };
});
