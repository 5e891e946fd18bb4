import type { Poster } from "../../core/adapter/poster.ts";

// NOT BUILT YET
export const poster = {} as Poster;
