import * as Effect from "effect/Effect";
import type { BumpError } from "../base/error.ts";
import type { Site } from "../config/layers.ts";
import { isOnion, type Transport } from "./transport.ts";

/** The addresses of one site. */
export interface Roots {
  /** The one that answered last. */
  readonly current: () => string;
  /** Tries each in turn, and stays with one that answers. */
  readonly any: <A, R>(
    use: (root: string) => Effect.Effect<A, BumpError, R>,
  ) => Effect.Effect<A, BumpError, R>;
}

export const makeRoots = (site: Site, { identity }: Transport): Roots => {
  const reachable = site.addresses.filter((address) => {
    const url = new URL(address);
    return !isOnion(url) || identity.proxyFor(url);
  });
  const addresses = reachable.length > 0 ? reachable : site.addresses;
  let current = addresses[0] ?? "";
  return {
    current: () => current,
    any: Effect.fnUntraced(function* <A, R>(
      use: (root: string) => Effect.Effect<A, BumpError, R>,
    ) {
      const tried = current;
      const first = yield* Effect.either(use(tried));
      if (first._tag === "Right" || first.left.reason !== "unreachable")
        return yield* first;
      for (const root of addresses.filter((address) => address !== tried)) {
        const outcome = yield* Effect.either(use(root));
        if (outcome._tag === "Left") continue;
        current = root;
        return outcome.right;
      }
      return yield* first;
    }),
  };
};
