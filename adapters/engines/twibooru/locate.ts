import { locateBy } from "../../kit/booru/locate.ts";
import { filteredPlace, imageRoutes } from "../philomena/locate.ts";

export const locate = locateBy([
  ...imageRoutes,
  [/^posts$/, (_, query) => filteredPlace(null, query)],
]);
