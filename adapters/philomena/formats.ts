import type { Format } from "../../core/adapter/exporter.ts";

// NOT BUILT YET
export const formats: ReadonlyArray<Format> = [];
