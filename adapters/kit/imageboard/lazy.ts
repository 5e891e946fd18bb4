import * as Effect from "effect/Effect";
import type { Importer } from "../../../core/index.ts";

/** The part of an importer that talks to a site. */
export type Reader = Required<
  Pick<Importer, "recognize" | "boards" | "catalog" | "thread">
> &
  Pick<Importer, "archived" | "relocate">;

/** Every command loads every adapter, so the parsers wait until they are used. */
export const lazily = <Module>(load: () => Promise<Module>) => {
  let loading: Promise<Module> | undefined;
  return <A, E>(use: (module: Module) => Effect.Effect<A, E>) =>
    Effect.flatMap(
      Effect.promise(() => (loading ??= load())),
      use,
    );
};

export const lazyImporter = (
  locate: Importer["locate"],
  load: () => Promise<{ reader: Reader }>,
): Importer => {
  const using = lazily(async () => (await load()).reader);
  return {
    locate,
    recognize: (...given) => using((reader) => reader.recognize(...given)),
    boards: (...given) => using((reader) => reader.boards(...given)),
    catalog: (...given) => using((reader) => reader.catalog(...given)),
    thread: (...given) => using((reader) => reader.thread(...given)),
    relocate: (...given) =>
      using((reader) => reader.relocate?.(...given) ?? Effect.succeed(false)),
    archived: (...given) =>
      using((reader) => reader.archived?.(...given) ?? Effect.succeed([])),
  };
};
