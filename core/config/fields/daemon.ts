/** Settings of a site or a board. */
export const watchFields = {};

/** Top-level sections. */
export const daemonSections = {};
