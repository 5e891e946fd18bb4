import type { IncomingMessage, ServerResponse } from "node:http";
import { picture } from "../../cli/demo/picture.ts";
import type { SiteFile } from "./model.ts";

/** What an engine has at an address. The body is made only if it is sent. */
export type Resource =
  | { type: string; changed: number; body: () => string | Buffer }
  | { redirect: string };

export const json = (changed: number, value: () => unknown): Resource => ({
  type: "application/json",
  changed,
  body: () => JSON.stringify(value()),
});

export const page = (changed: number, body: () => string): Resource => ({
  type: "text/html; charset=utf-8",
  changed,
  body,
});

export const media = (file: SiteFile): Resource => ({
  type: file.mime,
  changed: file.post.time,
  body: () => file.bytes,
});

export const thumbnail = (file: SiteFile): Resource => ({
  type: "image/png",
  changed: file.post.time,
  body: () => picture(file.bytes.length, 12, 8),
});

export const escapeHtml = (text: string) =>
  text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

export const escapeQuoted = (text: string) =>
  escapeHtml(text).replaceAll('"', "&quot;");

/** Answers as a web server does: 404 pages, conditional requests and ranges. */
export const send = (
  request: IncomingMessage,
  response: ServerResponse,
  resource: Resource | undefined,
  etags: boolean,
) => {
  if (resource === undefined) {
    return response
      .writeHead(404, { "content-type": "text/html" })
      .end("<!doctype html><title>404 Not Found</title><h1>Not Found</h1>");
  }
  if ("redirect" in resource)
    return response.writeHead(302, { location: resource.redirect }).end();
  const date = new Date(resource.changed).toUTCString();
  const etag = etags ? `"${resource.changed.toString(16)}"` : undefined;
  const headers = { "last-modified": date, ...(etag && { etag }) };
  const asked = request.headers;
  const unchanged =
    etag && asked["if-none-match"]
      ? asked["if-none-match"] === etag
      : asked["if-modified-since"] === date;
  if (unchanged) return response.writeHead(304, headers).end();

  const made = resource.body();
  const body = typeof made === "string" ? Buffer.from(made) : made;
  const current = [undefined, date, etag].includes(asked["if-range"] as string);
  const range = current && /^bytes=(\d+)-(\d*)$/.exec(asked.range ?? "");
  const start = range ? Number(range[1]) : 0;
  const end = Math.min(range?.[2] ? +range[2] + 1 : Infinity, body.length);
  if (range && start >= body.length) {
    return response
      .writeHead(416, { "content-range": `bytes */${body.length}` })
      .end();
  }
  return response
    .writeHead(range ? 206 : 200, {
      ...headers,
      "content-type": resource.type,
      "content-length": end - start,
      "accept-ranges": "bytes",
      ...(range && {
        "content-range": `bytes ${start}-${end - 1}/${body.length}`,
      }),
    })
    .end(body.subarray(start, end));
};
