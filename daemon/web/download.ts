import * as Response from "@effect/platform/HttpServerResponse";
import * as Effect from "effect/Effect";
import { loneThread } from "../../adapters/formats/folders/lone-thread.ts";
import { zipOf } from "../../core/export/zip.ts";
import { sandboxed } from "./media.ts";
import { atQuery, threadOf } from "./pages/thread.ts";
import { postFor } from "./records.ts";
import type { BytesRoute } from "./route.ts";

/** A header holds only ASCII, so the true name follows a plain one, escaped. */
const savedAs = (name: string): string => {
  const escaped = encodeURIComponent(name).replace(
    /['()*]/g,
    (sign) => `%${sign.charCodeAt(0).toString(16)}`,
  );
  return `attachment; filename="${name.replace(/[^\w.-]/g, "_")}"; filename*=UTF-8''${escaped}`;
};

export const downloadRoute: BytesRoute = {
  path: "/b/{site}/{board}/thread/{id}/zip",
  summary: "A thread's page, records and files, as a ZIP file",
  query: atQuery,
  bytes: Effect.fnUntraced(function* (visit) {
    const { view, thread } = yield* threadOf(visit);
    const posts = thread.posts.map((post) => postFor(post, visit));
    const { name, entries } = yield* loneThread(view, { ...thread, posts });
    return Response.raw(yield* zipOf(entries), {
      headers: {
        "content-type": "application/zip",
        "content-disposition": savedAs(`${name}.zip`),
        ...sandboxed,
      },
    });
  }),
};
