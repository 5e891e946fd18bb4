import { acceptPosts as jschan } from "./jschan/write.ts";
import { acceptPosts as lynxchan } from "./lynxchan/write.ts";
import { type Engine, type SiteOptions, serveSite } from "./site.ts";
import { acceptPosts as vichan } from "./vichan/write.ts";

const writeSides = { vichan, lynxchan, jschan };

/**
 * A stand-in site with an empty board `new` that takes posts, for as long as
 * the running test. `rules` are laid over its engine's defaults, and can be
 * changed at any time.
 */
export const serveTarget = async (
  engine: Engine,
  rules = {},
  options?: SiteOptions,
) => {
  const site = await serveSite(engine, options);
  const { board, ...controls } = writeSides[engine.name](site, rules);
  site.addBoard("new", board);
  return Object.assign(site, controls);
};
