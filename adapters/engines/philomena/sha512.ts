import { createHash } from "node:crypto";
import { onDisk } from "../../../core/writing.ts";

/** Philomena knows a file by this hash, which the archive does not keep. */
export const sha512Of = (name: string, chunks: AsyncIterable<Uint8Array>) =>
  onDisk(name, async () => {
    const hash = createHash("sha512");
    for await (const chunk of chunks) hash.update(chunk);
    return hash.digest("hex");
  });
