/** Top-level sections. */
export const scaleSections = {};
