import { join } from "node:path";
import * as Effect from "effect/Effect";
import { openLink } from "../../../core/net/link.ts";
import { inArchive } from "../../support/archive.ts";
import { scratch } from "../../support/scratch.ts";

/** Works with a client of the site at `url`; a failure comes back as the value. */
export const using = (url: string, settings, work, home = scratch()) =>
  inArchive(
    join(home, "archive"),
    openLink({ name: "s", engine: "vichan", addresses: [url] }).pipe(
      Effect.flatMap((link) => work(link.client, link)),
      Effect.merge,
    ),
    { defaults: { rate: 0, retries: 0, ...settings } },
  );
