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
import { addressKey, addressKeys, servedAs } from "./file-address.ts";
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

const isAt = (url: URL, isOnSite: boolean) => {
  const key = addressKey(url.pathname);
  const isOnItsHost = (address: string) => {
    const held =
      /^(?:https?:)?\/\//.test(address) && URL.parse(address, url.origin);
    return held && isOnHost(url, held.href);
  };
  const hasHash = (file: File) => fileHashes(file).includes(key);
  return {
    /** Nearly every file fails this, which needs no board. */
    maybe: (file: File) => hasHash(file) || addressKeys(file).has(key),
    surely: (board: string, file: File) =>
      hasHash(file) ||
      ((isOnSite || [...file.urls, ...file.thumbnailUrls].some(isOnItsHost)) &&
        servedAs(url.pathname, board, file)),
  };
};

/**
 * The files that a site served at an address, each with its post, and with its
 * hash if one is known. It reads the posts, so it needs no search index.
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
  const { maybe, surely } = isAt(url, hosts.length > 0);
  const test = Effect.succeed(maybe);
  const found = yield* Stream.fromIterable(prefixes).pipe(
    Stream.flatMap((prefix) => postsWithFiles(() => test, prefix)),
    Stream.runCollect,
  );
  return [...found].flatMap(({ thread, post, files }) =>
    files
      .filter((file) => surely(thread.board, file))
      .map((file) => ({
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
