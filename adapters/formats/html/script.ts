import { createRequire } from "node:module";

/**
 * `browser/` as `build.ts` bundled it. package.json says where it lies, so the
 * source and the built command find it alike.
 */
export const pageScript = (): string =>
  createRequire(import.meta.url)("#page-script");
