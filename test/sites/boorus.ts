export { listenBooru, serveBooru } from "./booru/site.ts";
export { danbooru } from "./danbooru/read.ts";
export { philomena } from "./philomena/read.ts";
export { twibooru } from "./twibooru/read.ts";
