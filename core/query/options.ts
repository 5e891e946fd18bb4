import type { BoardRef } from "../model/board.ts";

export interface Paging {
  /** Leaves out what moderators removed, as if it had never been held. */
  readonly public: boolean;
  readonly offset: number;
  readonly limit: number;
}

export interface Scope extends Pick<Paging, "public"> {
  readonly board?: BoardRef;
  /** Only opening posts. */
  readonly openings?: boolean;
}

export type SearchOptions = Scope & Paging;

export interface ListOptions extends Paging {
  readonly board: BoardRef;
  /** Largest first. By `bumped`, live sticky threads lead. */
  readonly order: "bumped" | "id" | "date" | "replies";
}
