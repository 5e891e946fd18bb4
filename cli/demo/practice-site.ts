import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import * as Effect from "effect/Effect";
import { type BumpError, failure } from "../../core/base/error.ts";

/** Serves `answer` on loopback for the scope, and gives the site's root. */
export const servePractice = Effect.fnUntraced(function* (
  answer: (path: string) => string | Buffer | undefined,
) {
  const server = createServer((request, response) => {
    const body = answer(request.url ?? "");
    response.writeHead(body === undefined ? 404 : 200).end(body);
  });
  yield* Effect.addFinalizer(() =>
    Effect.sync(() => server.close().closeAllConnections()),
  );
  yield* Effect.async<void, BumpError>((resume) => {
    server.once("error", ({ message }) =>
      resume(
        failure(
          "refused",
          `The practice board cannot listen on 127.0.0.1 (${message}). Check that loopback is up.`,
        ),
      ),
    );
    server.listen(0, "127.0.0.1", () => resume(Effect.void));
  });
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
});
