import * as Schema from "effect/Schema";
import { Id } from "./post.ts";

/** What a site says of a board. */
export const BoardInfo = Schema.Struct({
  id: Id,
  title: Schema.optional(Schema.String),
  description: Schema.optional(Schema.String),
  /** How its threads are best shown; `imageboard` if left out. */
  kind: Schema.optional(Schema.Literal("imageboard", "booru", "forum")),
});
export type BoardInfo = typeof BoardInfo.Type;

export const Board = Schema.Struct({ site: Id, ...BoardInfo.fields });
export type Board = typeof Board.Type;

/** What the archive remembers of a site, so that it is detected only once. */
export const SiteRecord = Schema.Struct({
  name: Id,
  engine: Schema.String,
  /** Its root, ending in a slash; null for an import of unknown origin. */
  url: Schema.NullOr(Schema.String),
});
export type SiteRecord = typeof SiteRecord.Type;

export interface BoardRef {
  readonly site: string;
  readonly board: string;
}

export const boardRef = (board: Board): BoardRef => ({
  site: board.site,
  board: board.id,
});

export const boardName = (ref: BoardRef): string => `${ref.site}/${ref.board}`;

/** The id of a board that lies at its site's root, and so has no name. */
export const rootBoard = "_";
