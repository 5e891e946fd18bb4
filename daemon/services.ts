import * as Effect from "effect/Effect";
import * as Layer from "effect/Layer";
import { adaptersWith } from "../adapters/index.ts";
import { Adapters } from "../core/adapter/adapter.ts";
import { Blobs } from "../core/archive/blobs.ts";
import { ArchiveFolder, openFolder } from "../core/archive/folder.ts";
import { type Config, Configuration } from "../core/config/configuration.ts";
import { openBlobs } from "../core/store/open-blobs.ts";
import { keeperLayer } from "./control/index.ts";
import { loadPlugins } from "./plugins.ts";

/** A configuration, with the adapters that it names. */
export const configLayer = (config: Config) =>
  Layer.merge(
    Layer.succeed(Configuration, config),
    Layer.effect(Adapters, Effect.map(loadPlugins(config), adaptersWith)),
  );

/** The archive at `path`, whether this process or another one holds it. */
export const archiveLayer = (path: string, create: boolean) =>
  Layer.scoped(Blobs, openBlobs).pipe(
    Layer.provideMerge(keeperLayer(path)),
    Layer.provideMerge(Layer.effect(ArchiveFolder, openFolder(path, create))),
  );

/** What `archiveLayer` on top of `configLayer` provides. */
export type ArchiveServices =
  | Layer.Layer.Success<ReturnType<typeof configLayer>>
  | Layer.Layer.Success<ReturnType<typeof archiveLayer>>;
