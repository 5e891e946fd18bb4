/** Settings of a site or a board. */
export const pinFields = {};

/** Top-level sections. */
export const ipfsSections = {};
