import { WARCRecord } from "warcio";
import { typeOfName } from "../model/media-type.ts";

export interface Resource {
  readonly url: string;
  readonly sha256: string;
  readonly size: number;
  /** An earlier address of the same bytes, which are then not written again. */
  readonly sameAs?: string;
}

export const typeOf = ({ url }: Pick<Resource, "url">): string =>
  typeOfName(url) ?? "application/octet-stream";

/**
 * What precedes a resource's bytes in its record. warcio's own serializer
 * would hold the whole file in memory to learn the size and hash known here.
 */
export const recordHead = (resource: Resource, date: string): Buffer => {
  const { url, sha256, size, sameAs } = resource;
  const type = typeOf(resource);
  const { warcHeaders, httpHeaders } = WARCRecord.create({
    url,
    date,
    type: sameAs ? "revisit" : "response",
    warcVersion: "WARC/1.1",
    refersToUrl: sameAs,
    refersToDate: date,
    warcHeaders: { "WARC-Payload-Digest": `sha256:${sha256}` },
    httpHeaders: {
      "Content-Type": type.startsWith("text/")
        ? `${type}; charset=utf-8`
        : type,
      "Content-Length": String(size),
      "X-Content-Type-Options": "nosniff",
    },
  });
  const http = `${httpHeaders}\r\n`;
  const length = Buffer.byteLength(http) + (sameAs ? 0 : size);
  warcHeaders.headers.set("Content-Length", String(length));
  return Buffer.from(`${warcHeaders}\r\n${http}`);
};

export const recordEnd = Buffer.from("\r\n\r\n");
