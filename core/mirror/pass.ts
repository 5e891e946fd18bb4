import * as Effect from "effect/Effect";
import { rememberBoard, rememberSite } from "../archive/boards.ts";
import type { BoardInfo } from "../model/board.ts";
import type { Link } from "../net/link.ts";
import type { Failures } from "./failures.ts";
import type { Intake } from "./save.ts";

/** One pass over a board's text. */
export interface Pass extends Intake {
  readonly link: Link;
  readonly force: boolean;
  readonly failures: Failures;
  /** The threads that it had to fetch and could not. */
  readonly unfinished: Set<string>;
}

/** Enters the site and the board in the archive, once the site has answered. */
export const enrol = Effect.fnUntraced(function* (
  { link, ref }: Pass,
  info?: Omit<BoardInfo, "id">,
) {
  const { name, engine, addresses } = link.client.site;
  yield* rememberSite({ name, engine, url: addresses[0] ?? null });
  yield* rememberBoard(name, { ...info, id: ref.board });
});
