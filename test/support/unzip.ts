import { buffer } from "node:stream/consumers";
import { promisify } from "node:util";
import { expect } from "vitest";
import yauzl from "yauzl";

/** A ZIP's members by path. bump stores each as it is, without compression. */
export const unzip = async (bytes: Buffer) => {
  const zip = await promisify(yauzl.fromBuffer)(bytes);
  const entries = [];
  zip.on("entry", (entry) => entries.push(entry));
  await new Promise((resolve, reject) =>
    zip.on("end", resolve).on("error", reject),
  );
  const members: Record<string, Buffer> = {};
  for (const entry of entries) {
    expect(entry.compressionMethod).toBe(0);
    const stream = await promisify(zip.openReadStream.bind(zip))(entry);
    members[entry.fileName] = await buffer(stream);
  }
  return members;
};
