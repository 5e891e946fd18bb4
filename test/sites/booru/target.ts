import { acceptUploads as danbooru } from "../danbooru/write.ts";
import { acceptUploads as philomena } from "../philomena/write.ts";
import { type BooruEngine, serveBooru } from "./site.ts";

const writeSides = { philomena, danbooru };

/** The key of the account `admin`. */
export const apiKey = "hT4qZk81LmWc0vXr";

/** An empty stand-in booru that takes uploads, for as long as the running test. */
export const serveBooruTarget = async (engine: BooruEngine, given = {}) => {
  const site = await serveBooru(engine);
  site.accounts.push({ name: "admin", key: apiKey, level: "admin" });
  return Object.assign(site, { rules: writeSides[engine.name](site, given) });
};
