import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { bytesOf, type Container } from "./container.ts";
import { writeFile } from "./file.ts";

export const writeText: Container = (entries, out) =>
  Effect.map(writeFile(Stream.flatMap(entries, bytesOf), out), (bytes) => ({
    files: 1,
    bytes,
  }));
