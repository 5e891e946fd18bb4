import type { StatusParts } from "./part.ts";

/** By their key in `status --json`. */
export const statusParts: StatusParts = {
  ipfs: () => import("./ipfs.ts"),
  purge: () => import("./purge.ts"),
  store: () => import("./store.ts"),
  pool: () => import("./pool.ts"),
};
