import type { HttpServerRequest } from "@effect/platform/HttpServerRequest";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { failure } from "../../core/base/error.ts";
import { formatBytes } from "../../core/base/units.ts";

/** Room for a form's boundaries and headers. */
const wrapping = 4096;

/**
 * The bytes of a multipart form's `file`, in memory. (The platform's own
 * reader of forms writes each file to the disk.)
 */
export const uploadedFile = Effect.fnUntraced(function* (
  request: HttpServerRequest,
  mostBytes: number,
) {
  const chunks: Uint8Array[] = [];
  let size = 0;
  // What is too much is read and dropped, or a browser would show no answer.
  yield* Stream.runForEach(request.stream, (chunk) =>
    Effect.sync(() => {
      size += chunk.length;
      if (size <= mostBytes + wrapping) chunks.push(chunk);
    }),
  ).pipe(
    Effect.mapError(() => failure("usage", "The upload broke off. Try again.")),
  );
  const tooLarge = failure(
    "usage",
    `The file is larger than ${formatBytes(mostBytes)}. Send a smaller copy, or search for its hash.`,
  );
  if (size > mostBytes + wrapping) return yield* tooLarge;
  const headers = { "content-type": request.headers["content-type"] ?? "" };
  const form = yield* Effect.promise(() =>
    new Response(Buffer.concat(chunks.splice(0)), { headers })
      .formData()
      .catch(() => undefined),
  );
  const file = form?.get("file");
  if (!file || typeof file === "string" || file.size === 0)
    return yield* failure(
      "usage",
      'No file came. Send one as the field "file" of a multipart form.',
    );
  if (file.size > mostBytes) return yield* tooLarge;
  return Buffer.from(yield* Effect.promise(() => file.arrayBuffer()));
});
