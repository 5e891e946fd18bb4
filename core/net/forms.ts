import { randomUUID } from "node:crypto";
import { Readable } from "node:stream";
import * as Effect from "effect/Effect";
import type * as Scope from "effect/Scope";
import type { SendOptions, Upload } from "../adapter/client.ts";
import type { BumpError } from "../base/error.ts";
import type { Request } from "./transport.ts";

type Encoded = Pick<Request, "headers" | "body">;

/** As browsers escape a field's or a file's name. */
const quoted = (name: string): string =>
  `"${name.replace(/["\r\n\\]/g, encodeURIComponent)}"`;

// FormData would hold each file in memory, and engines need the total length.
const multipart = Effect.fnUntraced(function* (
  fields: ReadonlyArray<readonly [string, string | Upload]>,
) {
  const boundary = `bump${randomUUID()}`;
  const pieces: Array<Iterable<Uint8Array> | AsyncIterable<Uint8Array>> = [];
  let length = 0;
  const add = (text: string) => {
    pieces.push([Buffer.from(text)]);
    length += Buffer.byteLength(text);
  };
  for (const [name, value] of fields) {
    add(
      `--${boundary}\r\nContent-Disposition: form-data; name=${quoted(name)}`,
    );
    if (typeof value === "string") add(`\r\n\r\n${value}`);
    else {
      const type = value.type.replace(/[^\w.+/-]/g, "");
      add(
        `; filename=${quoted(value.filename)}\r\nContent-Type: ${type}\r\n\r\n`,
      );
      const source = yield* value.open;
      yield* Effect.addFinalizer(() =>
        Effect.sync(() => source instanceof Readable && source.destroy()),
      );
      pieces.push(source);
      length += value.size;
    }
    add("\r\n");
  }
  add(`--${boundary}--\r\n`);
  async function* chunks() {
    for (const piece of pieces) yield* piece;
  }
  return {
    headers: {
      "content-type": `multipart/form-data; boundary=${boundary}`,
      "content-length": String(length),
    },
    body: Readable.from(chunks(), { objectMode: false }),
  };
});

/** A request's body and the headers that describe it, valid for the scope. */
export const encodeBody = Effect.fnUntraced(function* (
  body: SendOptions["body"],
): Effect.fn.Return<Encoded, BumpError, Scope.Scope> {
  if (body === undefined) return {};
  if ("multipart" in body) return yield* multipart(body.multipart);
  if ("json" in body) {
    const headers = { "content-type": "application/json" };
    return { headers, body: JSON.stringify(body.json) };
  }
  const form = new URLSearchParams();
  for (const [name, value] of body.form) form.append(name, value);
  const headers = { "content-type": "application/x-www-form-urlencoded" };
  return { headers, body: form.toString() };
});
