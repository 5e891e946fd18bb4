import * as Effect from "effect/Effect";
import type * as Scope from "effect/Scope";
import type { Configuration } from "../config/configuration.ts";
import type { BumpError } from "../error.ts";
import type { Blobs } from "./blobs.ts";
import { diskBlobs } from "./disk-blobs.ts";
import { ArchiveFolder } from "./folder.ts";
import type { Keeper } from "./keeper.ts";

/** The store that holds this archive's blobs. */
export const openBlobs: Effect.Effect<
  Blobs["Type"],
  BumpError,
  ArchiveFolder | Keeper | Configuration | Scope.Scope
> = Effect.map(ArchiveFolder, ({ path }) => diskBlobs(path));
