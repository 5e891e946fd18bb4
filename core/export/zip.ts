import { createHash } from "node:crypto";
import { once } from "node:events";
import { PassThrough } from "node:stream";
import { ZipFile } from "yazl";

/** A ZIP that is written one member after another. Each is stored, so that a reader can seek in it. */
export const openZip = () => {
  const zip = new ZipFile();
  const member = (path: string) => {
    const sink = new PassThrough({ highWaterMark: 1 << 20 });
    const hash = createHash("sha256");
    let bytes = 0;
    zip.addReadStream(sink, path, { compress: false });
    return {
      size: () => bytes,
      write: async (chunk: Uint8Array) => {
        hash.update(chunk);
        bytes += chunk.length;
        if (!sink.write(chunk)) await once(sink, "drain");
      },
      end: () => {
        sink.end();
        return { path, hash: `sha256:${hash.digest("hex")}`, bytes };
      },
    };
  };
  return {
    member,
    add: async (
      path: string,
      texts: Iterable<string> | AsyncIterable<string>,
    ) => {
      const { write, end } = member(path);
      for await (const text of texts) await write(Buffer.from(text));
      return end();
    },
    end: () => zip.end(),
    output: zip.outputStream as AsyncIterable<Buffer>,
  };
};

export type Zip = ReturnType<typeof openZip>;
