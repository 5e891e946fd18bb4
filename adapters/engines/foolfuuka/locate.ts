import type { Location } from "../../../core/index.ts";
import { decodedSegment, locatePath } from "../../kit/imageboard/locate.ts";

const view =
  /^(?:thread|post|last50|last|chunk|deleted|search|gallery|page|ghost)$/;

/** A search is kept as its address has it, such as `text/tea/type/op`, without its page. */
const searchIn = (segments: ReadonlyArray<string>): string =>
  segments.filter((_, at) => segments[at - (at % 2)] !== "page").join("/") ||
  "type/op";

export const locate = ({ origin, pathname }: URL): Location[] => {
  const segments = pathname.split("/").filter(Boolean);
  const at = segments.findIndex((name, place) => place > 0 && view.test(name));
  if (at === -1) return locatePath(origin, pathname, /^thread$/);
  const [board = "", kind, ...rest] = segments.slice(at - 1);
  const place = {
    root: [origin, ...segments.slice(0, at - 1), ""].join("/"),
    // `_` stands for every board.
    ...(board !== "_" && { board: decodedSegment(board) }),
  };
  if (kind === "search") return [{ ...place, search: searchIn(rest) }];
  if (/^(?:gallery|page|ghost)$/.test(kind ?? "")) return [place];
  const thread = /^\d+/.exec(rest[kind === "last" ? 1 : 0] ?? "")?.[0];
  return [{ ...place, thread }];
};
