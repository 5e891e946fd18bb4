import {
  imagePlace,
  locateBy,
  type Place,
  searchPlace,
  wholeSite,
} from "../../kit/booru/locate.ts";
import { forumBoard } from "./forum-board.ts";

const gelbooruPlace = (query: URLSearchParams): Place => {
  const id = query.get("id")?.match(/^\d{1,15}$/)?.[0];
  if (query.get("page") !== "post") return wholeSite;
  const tags = query.get("tags");
  return id ? imagePlace([id]) : searchPlace(tags === "all" ? null : tags);
};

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
  // Those of its first version, and of the engines that sites leave for it.
  [/^post\/(?:show\/|view\/)?(\d{1,15})(?:\/[^/]*)?$/, imagePlace],
  [/^post(?:\/index)?$/, (_, query) => searchPlace(query.get("tags"))],
  [/^pool\/show\/(\d+)$/, ([id]) => searchPlace(`pool:${id}`)],
  [/^index\.php$/, (_, query) => gelbooruPlace(query)],
  [
    /^$/,
    (_, query) =>
      query.has("tags") ? searchPlace(query.get("tags")) : wholeSite,
  ],
]);
