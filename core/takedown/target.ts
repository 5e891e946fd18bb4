import { boardBlock, postBlock, threadBlock } from "../archive/blocks.ts";
import type { Key } from "../archive/table.ts";
import type { Records } from "./journal.ts";

/** What is to be taken down. Its blocks are listed and lifted by `name`. */
export type Target = { readonly name: string } & (
  | Records
  | { readonly kind: "hashes"; readonly hashes: ReadonlyArray<string> }
);

export const blockOf = ({ kind, ref }: Records): Key => {
  if (kind === "board") return boardBlock(ref);
  return kind === "thread" ? threadBlock(ref) : postBlock(ref);
};
