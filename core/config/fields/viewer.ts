/** Top-level sections. */
export const viewerSections = {};
