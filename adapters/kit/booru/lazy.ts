import * as Effect from "effect/Effect";
import type { Feed, Importer } from "../../../core/index.ts";
import { lazyImporter, type Reader } from "../imageboard/lazy.ts";
import { imagesBoard } from "./boards.ts";

export type BooruReader = Omit<Reader, "archived"> & Pick<Feed, "open">;

/** Like `lazyImporter`, with a feed of images and no archived threads. */
export const lazyBooru = (
  locate: Importer["locate"],
  load: () => Promise<{ reader: BooruReader }>,
): Importer => ({
  ...lazyImporter(locate, load),
  archived: undefined,
  feed: {
    board: imagesBoard,
    open: (client, request) =>
      Effect.flatMap(Effect.promise(load), ({ reader }) =>
        reader.open(client, request),
      ),
  },
});
