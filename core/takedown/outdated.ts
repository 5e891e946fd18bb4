import type { Bump } from "../mirror/bump-map.ts";

/** A bump-map entry that makes the next pass fetch its thread whole. */
export const outdated = ({ id, checkedAt, departed }: Bump): Bump => ({
  id,
  fingerprint: null,
  checkedAt,
  departed,
});
