import * as Effect from "effect/Effect";
import * as Option from "effect/Option";
import * as Stream from "effect/Stream";
import { postsWithFiles } from "../../core/archive/find-files.ts";
import { isUsed } from "../../core/archive/read.ts";
import {
  postKey,
  posts,
  sortable,
  threadKey,
  uses,
} from "../../core/archive/tables.ts";
import { failure } from "../../core/base/error.ts";
import { excerpt } from "../../core/base/printable.ts";
import { bumpCommand } from "../../core/base/shell.ts";
import {
  intensitiesOf,
  measureNewPictures,
} from "../../core/media/measure-blobs.ts";
import {
  defaultDistance,
  findSimilar,
  type Match,
  type Nearness,
} from "../../core/media/similar.ts";
import { isStored } from "../../core/model/file.ts";
import { localFile } from "../../core/query/file-names.ts";
import {
  meaningsOf,
  type Named,
  resolveName,
} from "../../core/query/resolve.ts";
import type { BareCommand, GlobalOptions } from "../command.ts";
import { columns, report } from "../output.ts";
import { measureNamed } from "../picture-file.ts";
import { runInArchive } from "../run.ts";
import { amount, wholeNumber } from "../values.ts";

/** Only SHA-256 has a table. For another hash, posts are read until one has it. */
const blobWith = Effect.fnUntraced(function* (hash: string) {
  if (yield* isUsed(hash)) return hash;
  if (hash.length === 64) return undefined;
  const found = yield* postsWithFiles(() =>
    Effect.succeed(
      (file) =>
        isStored(file) &&
        [file.md5, file.claims.md5, file.claims.sha512].includes(hash),
    ),
  ).pipe(Stream.runHead);
  return Option.getOrUndefined(found)?.files[0]?.sha256 ?? undefined;
});

/** The pictures of a post, or of a thread's opening post. */
const hashesIn = Effect.fnUntraced(function* (found: Named) {
  if (found.kind === "file") return [found.hash];
  if (found.kind === "site" || found.kind === "board") return [];
  const [post] =
    found.kind === "post"
      ? yield* posts.getMany([postKey(found.ref)])
      : yield* posts.list([...threadKey(found.ref), sortable(found.ref.opId)]);
  return [...new Set(post?.files.filter(isStored).map(({ sha256 }) => sha256))];
});

const pictureMeant = Effect.fnUntraced(function* (given: string) {
  const remedy =
    "Give a picture's path, or the hash, address or post of one in the archive.";
  const path = localFile(given);
  if (path !== undefined) return yield* measureNamed(path, remedy);
  const scope = { commandLine: true };
  const isPath = !/^\w+:\/\//.test(given) && /\.[a-z]\w{2,3}$/i.test(given);
  if (isPath && (yield* meaningsOf(given, scope)).length === 0)
    return yield* measureNamed(given, remedy);
  const found = yield* resolveName(given, scope);
  const [hash, ...others] = yield* hashesIn(found);
  if (hash === undefined || others.length > 0) {
    return yield* failure(
      "usage",
      hash === undefined
        ? `The ${found.kind} ${found.name} has no stored file of its own. ${remedy}`
        : `${found.name} has several files. Name one of them:\n  ${[hash, ...others].join("\n  ")}`,
    );
  }
  const blob = yield* blobWith(hash);
  if (blob === undefined)
    return yield* failure(
      "not-found",
      `The archive has no file with the hash ${hash}. Give a picture's path instead.`,
    );
  return (
    (yield* intensitiesOf(blob)) ??
    (yield* failure(
      "malformed",
      `The file ${hash} is no picture that bump can read. If it should be one, run "${bumpCommand("verify")}".`,
    ))
  );
});

const postsShown = 100;

const withPosts = Effect.fnUntraced(function* (match: Match) {
  const refs = yield* uses.list([match.sha256], { limit: postsShown });
  const held = yield* posts.getMany(refs.map(postKey));
  const places = refs.flatMap(({ thread, id }, at) => {
    const name = held[at]?.files.find(
      ({ sha256 }) => sha256 === match.sha256,
    )?.name;
    return name === undefined
      ? []
      : { site: thread.site, board: thread.board, thread: thread.id, id, name };
  });
  return {
    ...match,
    distance: Number(match.distance.toFixed(4)),
    posts: places,
  };
});

const describe = ({
  matches,
}: {
  matches: ReadonlyArray<Effect.Effect.Success<ReturnType<typeof withPosts>>>;
}): string => {
  if (matches.length === 0)
    return "No picture in the archive looks like it. A larger --distance finds more.";
  const rows = matches.flatMap(
    ({ distance, width, height, sha256, posts: places }) =>
      places.map(({ site, board, id, name }) => [
        distance.toFixed(3),
        `${width}x${height}`,
        excerpt(`${site}/${board}/${id}`),
        excerpt(name, 40),
        sha256,
      ]),
  );
  return columns([["distance", "size", "post", "name", "sha256"], ...rows]);
};

const similar = Effect.fnUntraced(function* (
  given: string,
  options: GlobalOptions & Nearness,
) {
  const picture = yield* pictureMeant(given);
  yield* measureNewPictures();
  const found = yield* Effect.forEach(
    yield* findSimilar(picture, options),
    withPosts,
  );
  yield* report(
    options,
    { matches: found.filter((match) => match.posts.length > 0) },
    describe,
  );
});

export default (command: BareCommand) =>
  command
    .argument(
      "<file-or-hash>",
      "a picture, or the hash, address or post of one in the archive",
    )
    .option(
      "--distance <n>",
      "how different a copy may be, on Philomena's scale",
      amount,
      defaultDistance,
    )
    .option(
      "--limit <n>",
      "at most this many pictures",
      wholeNumber(1, 10_000),
      50,
    )
    .action((given, options) => runInArchive(options, similar(given, options)));
