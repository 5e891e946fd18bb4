import * as Response from "@effect/platform/HttpServerResponse";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { Adapters } from "../../core/adapter/adapter.ts";
import type { Archive, Entry } from "../../core/adapter/exporter.ts";
import { boards } from "../../core/archive/tables.ts";
import { failure } from "../../core/base/error.ts";
import { excerpt } from "../../core/base/printable.ts";
import { bytesOf } from "../../core/export/container.ts";
import { openView } from "../../core/export/view.ts";
import { boardRef } from "../../core/model/board.ts";
import { sniffType, typeOfName } from "../../core/model/media-type.ts";
import { blobResponse, sandboxed } from "./media.ts";
import { absent, type BytesRoute, type Visit } from "./route.ts";
import { firstUse } from "./visible.ts";

const answererOf = Effect.fnUntraced(function* (engine: string) {
  const { engines } = yield* Adapters;
  const formats = engines.flatMap((one) => one.formats ?? []);
  const adapter = engines.find(({ aliases }) => aliases?.includes(engine));
  const format = [engine, adapter?.name]
    .map((wanted) => formats.find(({ name }) => name === wanted))
    .find(Boolean);
  const answer = format && (yield* Effect.promise(format.load)).answer;
  if (answer) return answer;
  return yield* failure(
    "not-found",
    `"${excerpt(engine, 40)}" is no engine whose read API can be served. Try vichan, lynxchan, jschan, philomena or danbooru.`,
  );
});

const entryResponse = Effect.fnUntraced(function* (visit: Visit, entry: Entry) {
  if ("blob" in entry) {
    const use = yield* firstUse(entry.blob, visit);
    if (use === undefined) return yield* absent(`file ${entry.blob}`);
    const own = use.file.sha256 === entry.blob;
    const mime = own ? use.file.mime : typeOfName(entry.path);
    return yield* blobResponse(visit, entry.blob, mime);
  }
  if ("bytes" in entry) {
    const contentType = yield* Effect.promise(() => sniffType(entry.bytes));
    return Response.uint8Array(entry.bytes, {
      contentType: contentType ?? "application/octet-stream",
      headers: sandboxed,
    });
  }
  // Text is JSON whatever its name: LynxChan's boards.js is no script.
  const options = { contentType: "application/json", headers: sandboxed };
  if ("text" in entry) return Response.text(entry.text, options);
  const archive = yield* Effect.context<Archive>();
  return Response.stream(
    Stream.provideContext(bytesOf(entry), archive),
    options,
  );
});

export const engineRoute: BytesRoute = {
  path: "/as/{engine}/{site}/{path}",
  summary: "A site's boards through an engine's read API",
  bytes: Effect.fnUntraced(function* (visit) {
    const answer = yield* answererOf(visit.name("engine").toLowerCase());
    const [site, path] = [visit.name("site"), visit.name("path")];
    const held = yield* boards.list([site]);
    if (held.length === 0) return yield* absent(`site ${excerpt(site)}`);
    // Not every path names its board: some engines keep all files in one place.
    const named = held.filter(({ id }) => path.startsWith(`${id}/`));
    for (const board of new Set([...named, ...held])) {
      const view = yield* openView(boardRef(board), {
        includeDeleted: visit.includeDeleted,
      });
      const entry = yield* answer(view, path, visit.query);
      if (entry) return yield* entryResponse(visit, entry);
    }
    return yield* absent(`page ${excerpt(path)} on ${excerpt(site)}`);
  }),
};
