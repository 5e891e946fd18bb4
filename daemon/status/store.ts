import * as Effect from "effect/Effect";
import { readHome } from "../../core/store/home.ts";
import type { StatusPart } from "./part.ts";

const part: StatusPart = Effect.map(readHome, (home) => {
  if (home === undefined || (home.side === "disk" && !home.moving))
    return undefined;
  const { side, address, moving } = home;
  const unfinished = ' A move is unfinished: see "bump store".';
  return {
    json: { side, address, moving },
    lines: [
      `Store: ${side === "s3" ? address : "on disk"}.${moving ? unfinished : ""}`,
    ],
  };
});

export default part;
