import * as Schema from "effect/Schema";
import { Duration, setting } from "./values.ts";

/** Settings of a site or a board. */
export const takedownFields = {
  followModerators: setting(
    Schema.Boolean,
    "true purges for good whatever the site's moderators delete.",
  ),
  moderatorGrace: setting(
    Duration,
    'How long a deletion must stand before it is purged; "1h" if left out.',
  ),
};
