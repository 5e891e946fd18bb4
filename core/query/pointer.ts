import { type BoardRef, boardName } from "../model/board.ts";

/** What a text says of a place, whether or not the archive holds it. */
export interface Pointer {
  readonly site: string;
  readonly board?: string;
  readonly thread?: string;
  readonly post?: string;
  /** Of a thread or a post: a name does not say which. */
  readonly number?: string;
  /** If nothing has the number, it is that of a page of the index. */
  readonly orPage?: boolean;
  readonly search?: string;
  /** Of those that have had the number: the one made at this time. */
  readonly time?: number;
  /** Or, as the viewer has it, the last one made by this time. */
  readonly at?: number;
  /** It is one page or part of the place, and may mean less than all of it. */
  readonly partial?: boolean;
  /** No engine that bump knows has such an address, so its number may be a page's. */
  readonly guessed?: boolean;
  /** It lies below the board, and is no page that bump knows. */
  readonly unknown?: boolean;
}

export const numberOf = (pointer: Pointer): string | undefined =>
  pointer.post ?? pointer.thread ?? pointer.number;

/** `site`, `site/board` or `site/board/number`. */
export const pointerName = (pointer: Pointer): string =>
  [pointer.site, pointer.board, numberOf(pointer)]
    .filter((part) => part !== undefined)
    .join("/");

export const numberName = (ref: BoardRef, id: string): string =>
  `${boardName(ref)}/${id}`;

export const decoded = (part: string): string => {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
};
