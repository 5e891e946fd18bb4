import * as Effect from "effect/Effect";
import { CID } from "multiformats/cid";
import { failure } from "../base/error.ts";
import type { Renaming } from "../import/destination.ts";
import { openNode } from "./node.ts";
import { importDag } from "./walk.ts";

/** Merges the board at a CID. The node is not trusted: each block is checked. */
export const importCid = Effect.fnUntraced(function* (
  text: string,
  api: string,
  renaming: Renaming,
) {
  const root = yield* Effect.try({
    try: () => CID.parse(text),
    catch: () =>
      failure("usage", "it is no file and no whole CID. Copy it again."),
  });
  const node = yield* openNode(api);
  return yield* importDag(root, node.block, renaming);
}, Effect.scoped);
