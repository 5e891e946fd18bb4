import { readFileSync } from "node:fs";
import { buffer } from "node:stream/consumers";
import { gunzipSync } from "node:zlib";
import yazl from "yazl";
import { captures } from "../../../support/needs.ts";

/** One WARC record of a reply. */
export const record = (url: string, body, given = {}) => {
  const { time = "2021-01-01T00:00:00Z", kind = "response" } = given;
  const lines = (fields) =>
    Object.entries(fields)
      .map(([name, value]) => `${name}: ${value}\r\n`)
      .join("");
  const headers = { "Content-Type": "text/html", ...given.headers };
  const block = Buffer.concat([
    Buffer.from(`HTTP/1.1 ${given.status ?? 200} OK\r\n${lines(headers)}\r\n`),
    Buffer.from(body),
  ]);
  const fields = {
    "WARC-Type": kind,
    "WARC-Target-URI": url,
    "WARC-Date": time,
    ...given.fields,
    "Content-Length": block.length + (given.more ?? 0),
  };
  return Buffer.concat([
    Buffer.from(`WARC/1.1\r\n${lines(fields)}\r\n`),
    block,
    Buffer.from(given.more ? "" : "\r\n\r\n"),
  ]);
};

/** A vichan thread as JSON. Its opening post has the picture `/b/src/<number>.png`. */
export const threadJson = (no: number, ...replies: number[]) =>
  JSON.stringify({
    posts: [no, ...replies].map((id) => ({
      no: id,
      resto: id === no ? 0 : no,
      time: 1_600_000_000 + id,
      com: `post ${id}`,
      ...(id === no && { tim: `${no}`, ext: ".png", filename: "hills" }),
    })),
  });

export const zip = (members: Record<string, Buffer>) => {
  const file = new yazl.ZipFile();
  for (const [name, bytes] of Object.entries(members))
    file.addBuffer(bytes, name);
  file.end();
  return buffer(file.outputStream);
};

export const crawl = (number: number) =>
  captures("vichan-crawls", `${number}.warc.gz`);

/** The records of a WARC, read apart from bump. */
export const recordsIn = (path: string) =>
  gunzipSync(readFileSync(path))
    .toString("latin1")
    .split(/(?=WARC\/1\.0\r\n)/)
    .map((text) => Buffer.from(text, "latin1"));

export const repliesIn = (path: string) =>
  recordsIn(path).flatMap((bytes) => {
    const text = bytes.toString("latin1");
    if (!text.includes("WARC-Type: response")) return [];
    const field = (name) =>
      new RegExp(`${name}: <?([^>\r]*)`, "i").exec(text)?.[1];
    const start = text.indexOf("\r\n\r\n", text.indexOf("HTTP/1.")) + 4;
    return {
      url: field("WARC-Target-URI"),
      time: Date.parse(field("WARC-Date")),
      status: Number(/HTTP\/1\.\d (\d+)/.exec(text)[1]),
      type: /\r\n\r\nHTTP.*?content-type: ([\w/]+)/is.exec(text)[1],
      body: bytes.subarray(start, -4),
    };
  });
