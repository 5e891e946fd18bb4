import * as Schema from "effect/Schema";
import { between, setting, Words } from "./values.ts";

export const ViewerSettings = Schema.Struct({
  port: setting(between(0, 65_535), "8420 if left out; 0 takes any free port."),
  host: setting(
    Schema.NonEmptyString,
    "The address to listen on: 127.0.0.1 if left out.",
  ),
  public: setting(
    Schema.Boolean,
    "Hide what moderators removed, and this machine's errors.",
  ),
  includeDeleted: setting(
    Schema.Boolean,
    "With public: show what moderators removed all the same.",
  ),
  allowHosts: setting(
    Words,
    "The names by which readers reach it, as through a proxy.",
  ),
  site: setting(
    Schema.NonEmptyString,
    "The site whose old addresses it answers, under that site's own host names too.",
  ),
});
export type ViewerSettings = typeof ViewerSettings.Type;

/** Top-level sections. */
export const viewerSections = {
  viewer: setting(
    Schema.Struct({
      enabled: setting(Schema.Boolean, "Whether the daemon serves it."),
      ...ViewerSettings.fields,
    }),
    "The viewer, for bump serve and the daemon.",
  ),
};
