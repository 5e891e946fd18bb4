import * as Effect from "effect/Effect";
import type { Adapter } from "../../core/adapter/adapter.ts";
import { failure } from "../../core/error.ts";
import { formats } from "./formats.ts";

export const vichan: Adapter = {
  name: "vichan",
  importer: {
    locate: () => [],
    recognize: () => Effect.succeed(false),
    thread: () => failure("usage", "NOT BUILT YET"),
  },
  formats,
  poster: async () => (await import("./poster.ts")).poster,
};
