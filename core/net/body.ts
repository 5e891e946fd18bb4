import { pipeline } from "node:stream";
import { createBrotliDecompress, createUnzip } from "node:zlib";
import type { ReplyHeaders } from "../adapter/client.ts";
import { failure } from "../base/error.ts";
import { formatBytes } from "../base/units.ts";
import { decodeText } from "./charset.ts";

export const header = (
  headers: ReplyHeaders,
  name: string,
): string | undefined => {
  const value = headers[name];
  return Array.isArray(value) ? value[0] : value;
};

export const isCompressed = (headers: ReplyHeaders): boolean =>
  /^(x-gzip|gzip|deflate|br)$/i.test(header(headers, "content-encoding") ?? "");

export const decompressed = (
  body: AsyncIterable<Buffer>,
  headers: ReplyHeaders,
): AsyncIterable<Buffer> => {
  if (!isCompressed(headers)) return body;
  const brotli = header(headers, "content-encoding")?.toLowerCase() === "br";
  // An error reaches the reader through the last stream.
  return pipeline(
    body,
    brotli ? createBrotliDecompress() : createUnzip(),
    () => {},
  );
};

/** Reads a body as text. Past `limit` bytes it fails, or with `cut`, stops. */
export const readText = async (
  body: AsyncIterable<Buffer>,
  headers: ReplyHeaders,
  limit: number,
  cut = false,
): Promise<string> => {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of decompressed(body, headers)) {
    chunks.push(chunk);
    size += chunk.length;
    if (size <= limit) continue;
    if (cut) break;
    throw failure(
      "too-large",
      `the reply is larger than ${formatBytes(limit)}. If the site's pages really are that large, raise "maxReplySize" in sites.json.`,
    );
  }
  return decodeText(Buffer.concat(chunks), header(headers, "content-type"));
};
