import * as Schema from "effect/Schema";
import { Address, Duration, Secret, setting } from "./values.ts";

/** Settings of a site or a board. */
export const pinFields = {
  pin: setting(
    Schema.Boolean,
    "The daemon publishes the board to IPFS after changes. That cannot be undone.",
  ),
  ipns: setting(
    Schema.Boolean,
    "Publishing also points the board's own IPNS name at the new root.",
  ),
};

/** Top-level sections. */
export const ipfsSections = {
  ipfs: setting(
    Schema.Struct({
      api: setting(Address, "The RPC address of the Kubo node."),
      authorization: setting(
        Secret,
        "The Authorization header that it asks for.",
      ),
      gateway: setting(
        Address,
        "The gateway in the addresses that are printed.",
      ),
      every: setting(
        Duration,
        "The least time between the daemon's publications.",
      ),
      gc: setting(
        Schema.Boolean,
        "After a purge, have the node delete all that it has not pinned.",
      ),
    }),
    "The IPFS node that boards are published to.",
  ),
};
