import { createHash } from "node:crypto";
import type { File } from "../model/file.ts";
import type { BlobInfo } from "./blobs.ts";
import { table } from "./table.ts";

/** By site and a digest of address and claims: what a download gave, so that a repost costs none. */
export const fetched = table<BlobInfo>("fetched");

/** Only a listed hash shows that an address still holds the same bytes. */
export const fetchedKey = (site: string, { urls, claims }: File) =>
  claims.md5 || claims.sha256 || claims.sha512
    ? [
        site,
        createHash("sha256")
          .update(JSON.stringify([urls[0], claims]))
          .digest("base64url"),
      ]
    : undefined;
