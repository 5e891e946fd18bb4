/** Writes into a live site of one engine. */
export type Poster = object;
