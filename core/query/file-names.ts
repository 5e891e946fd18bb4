import { createReadStream, statSync } from "node:fs";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { blockingHash, fileHashes } from "../archive/blocks.ts";
import { holdsBoard } from "../archive/boards.ts";
import { postsWithFiles } from "../archive/find-files.ts";
import { isUsed } from "../archive/read.ts";
import type { Key } from "../archive/table.ts";
import { hashOf } from "../base/disk.ts";
import { isOnHost } from "../config/addresses.ts";
import type { File } from "../model/file.ts";
import { decoded, numberName } from "./pointer.ts";
import { addressedSites } from "./pointers.ts";

/** The file on this machine that a path or a `file:` address names. */
export const localFile = (given: string): string | undefined => {
  try {
    const path = given.startsWith("file://") ? fileURLToPath(given) : given;
    return statSync(path).isFile() ? path : undefined;
  } catch {
    return undefined;
  }
};

/** A blob or a thumbnail is named by its file's hash, whatever its own bytes are. */
export const hashOfLocal = Effect.fnUntraced(function* (path: string) {
  const own = yield* hashOf("sha256", path, createReadStream(path));
  const named = /^[0-9a-f]{64}\b/.exec(basename(path))?.[0];
  return named && !(yield* isUsed(own)) && (yield* isUsed(named)) ? named : own;
});

const stem = (path: string): string => path.replace(/\.\w+$/, "");

/** A booru keeps each size of an image under the day of its upload and its number. */
const imageKey = (path: string): string | undefined =>
  /\/\d{4}\/\d\d?\/\d\d?\/\d+(?=\/[a-z_]+\.\w+$|__|\.\w+$)/.exec(path)?.[0];

const isAt = (url: URL, isOnSite: boolean) => {
  const path = decoded(url.pathname);
  const hash = /[0-9a-f]{32,}/.exec(basename(path))?.[0];
  const image = imageKey(path);
  const fits = (address: string, cut = (whole: string) => whole) => {
    const isWhole = /^(?:https?:)?\/\//.test(address);
    const held = URL.parse(address, url.origin);
    if (!held || !(isOnSite || (isWhole && isOnHost(url, held.href))))
      return false;
    const there = decoded(held.pathname);
    if (image !== undefined && image === imageKey(there)) return true;
    // A relative address starts from a root that may be a folder.
    return isWhole || address.startsWith("/")
      ? cut(path) === cut(there)
      : cut(path).endsWith(cut(there));
  };
  // Reading an address is dear, and nearly every file fails this first.
  const last = image ?? stem(basename(path));
  const mayFit = (address: string) =>
    address.includes(last) || /[%+]/.test(address);
  return (file: File): boolean =>
    (hash !== undefined && fileHashes(file).includes(hash)) ||
    file.urls.some((one) => mayFit(one) && fits(one)) ||
    // The ending of a thumbnail is often a guess.
    file.thumbnailUrls.some((one) => mayFit(one) && fits(one, stem));
};

/**
 * The files that a site served at an address, each with its post, and with its
 * hash if one is known. No table has addresses, so this reads the posts.
 */
export const filesAt = Effect.fnUntraced(function* (url: URL) {
  const sites = yield* addressedSites;
  const hosts = sites.filter(({ own, other }) =>
    [...own, ...other].some((root) => isOnHost(url, root)),
  );
  const folders = url.pathname.split("/").slice(1, -1).map(decoded);
  const prefixes: Key[] = hosts.length === 0 ? [[]] : [];
  for (const { name: site } of hosts) {
    const boards = yield* Effect.filter(new Set(folders), (board) =>
      holdsBoard({ site, board }),
    );
    prefixes.push(
      ...(boards.length > 0 ? boards.map((one) => [site, one]) : [[site]]),
    );
  }
  const test = Effect.succeed(isAt(url, hosts.length > 0));
  const found = yield* Stream.fromIterable(prefixes).pipe(
    Stream.flatMap((prefix) => postsWithFiles(() => test, prefix)),
    Stream.runCollect,
  );
  return [...found].flatMap(({ thread, post, files }) =>
    files.map((file) => ({
      post: numberName(thread, post.id),
      state: file.state,
      hash:
        (file.state === "blocked" ? blockingHash(file) : undefined) ??
        fileHashes(file)[0] ??
        file.thumbnail ??
        undefined,
    })),
  );
});
