import { acceptPosts as jschan } from "./jschan/write.ts";
import { acceptPosts as lynxchan } from "./lynxchan/write.ts";
import {
  type Engine,
  type SiteOptions,
  type StandIn,
  serveSite,
} from "./site.ts";
import { acceptPosts as vichan } from "./vichan/write.ts";

const writeSides = { vichan, lynxchan, jschan };

/**
 * Gives a stand-in site an empty board `new`, and has it take posts. `rules` are
 * laid over its engine's defaults, and can be changed at any time.
 */
export const asTarget = (site: StandIn, rules = {}) => {
  const { board, ...controls } = writeSides[site.engine](site, rules);
  site.addBoard("new", board);
  return Object.assign(site, controls);
};

/** Such a site, for as long as the running test. */
export const serveTarget = async (
  engine: Engine,
  rules = {},
  options?: SiteOptions,
) => asTarget(await serveSite(engine, options), rules);
