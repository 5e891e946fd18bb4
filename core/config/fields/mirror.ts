import * as Schema from "effect/Schema";
import { Address, Duration, mapOf, Size, setting, Words } from "./values.ts";

export const mirrorFields = {
  mediaUrl: setting(Address, "Where files are, if not at the site's address."),
  apiUrl: setting(Address, "Where JSON is, if not at the site's address."),
  paths: setting(
    mapOf(Schema.String),
    'A fork\'s path templates, such as {"thread": "{board}/t/{thread}.json"}.',
  ),
  fields: setting(
    mapOf(Schema.String),
    "A fork's field names: the engine's usual name, then the site's.",
  ),
  recheck: setting(
    Duration,
    "How often a thread is rechecked though the catalog shows no change.",
  ),
  maxRecheck: setting(
    Duration,
    "The daemon's longest wait for a recheck, in a thread that has long been still.",
  ),
  where: setting(Schema.String, "A query: only threads that match are kept."),
  media: setting(Schema.Boolean, "false mirrors the text alone."),
  maxFileSize: setting(Size, "Larger files are skipped."),
  minFileSize: setting(Size, "Smaller files are skipped."),
  types: setting(Words, 'Only these are fetched: "png", "image", "video/mp4".'),
  skipTypes: setting(Words, "These types are skipped."),
};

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
