import * as Effect from "effect/Effect";
import type { Adapter } from "../core/adapter/adapter.ts";
import type { Configuration } from "../core/config/configuration.ts";
import type { BumpError } from "../core/error.ts";

// NOT BUILT YET
export const loadPlugins = (
  _config: Configuration["Type"],
): Effect.Effect<ReadonlyArray<Adapter>, BumpError> => Effect.succeed([]);
