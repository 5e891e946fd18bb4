import type { IncomingMessage } from "node:http";
import { fileTypeFromBuffer } from "file-type";
import { type Answer, answer, type Booru } from "./site.ts";

/** `made` is the image or comment that the request stored. */
export type Written = Answer & { made?: object };

export interface BooruFaults {
  /** Runs once an image or comment is stored. If it gives true, no reply is sent. */
  afterPost?: (made) => unknown;
}

/** Adds an engine's writing routes to a site. `write` gives nothing for other addresses. */
export const addWrites = (
  site: Booru,
  faults: BooruFaults,
  write: (url: URL, request: IncomingMessage) => Promise<Written | undefined>,
) =>
  site.routes.push(async (request, response) => {
    const given = await write(new URL(request.url, site.url), request);
    if (given === undefined) return false;
    if (given.status >= 400) site.refused.push(given.status);
    if (!given.made || (await faults.afterPost?.(given.made)) !== true)
      return answer(response, given);
    request.socket.destroy();
    return true;
  });

/** Both engines go by the bytes. A PNG that is cut short is corrupt. */
export const formatOf = async (bytes: Buffer): Promise<string | undefined> => {
  if (bytes.subarray(0, 200).includes("<svg")) return "svg";
  const { ext } = (await fileTypeFromBuffer(bytes).catch(() => {})) ?? {};
  return ext === "png" && !bytes.includes("IEND") ? undefined : ext;
};
