import {
  imagePlace,
  locateBy,
  searchPlace,
  wholeSite,
} from "../../kit/booru/locate.ts";
import { forumBoard } from "./forum-board.ts";

export const locate = locateBy([
  [/^posts\/(\d{1,15})$/, imagePlace],
  [/^(?:posts|images)$/, (_, query) => searchPlace(query.get("tags"))],
  [/^pools\/(\d+)$/, ([id]) => searchPlace(`pool:${id}`)],
  [/^favorite_groups\/(\d+)$/, ([id]) => searchPlace(`favgroup:${id}`)],
  // A tag's page. One that goes by number does not name the tag.
  [
    /^wiki_pages\/(?!\d+$)([^/]+)$/,
    ([tag]) => searchPlace(tag?.replaceAll(" ", "_")),
  ],
  [/^forum[_-]topics$/, () => ({ board: forumBoard.id })],
  [
    /^forum[_-]topics\/(\d{1,15})$/,
    ([thread]) => ({ board: forumBoard.id, thread }),
  ],
  [
    /^$/,
    (_, query) =>
      query.has("tags") ? searchPlace(query.get("tags")) : wholeSite,
  ],
]);
