/** Settings of a site or a board. */
export const portFields = {};
