import * as JSONSchema from "effect/JSONSchema";
import * as Schema from "effect/Schema";
import { booruFields, tagFields } from "./fields/booru.ts";
import { daemonSections, watchFields } from "./fields/daemon.ts";
import { ipfsSections, pinFields } from "./fields/ipfs.ts";
import { mirrorFields, takedownFields } from "./fields/mirror.ts";
import { netFields } from "./fields/net.ts";
import { pageFields } from "./fields/pages.ts";
import { portFields } from "./fields/port.ts";
import { scaleSections } from "./fields/scale.ts";
import { Address, mapOf, setting, Words } from "./fields/values.ts";
import { viewerSections } from "./fields/viewer.ts";

/** What any layer may set: the defaults, an engine, a site, a board, a flag. */
export const Settings = Schema.Struct({
  ...netFields,
  ...mirrorFields,
  ...pageFields,
  ...booruFields,
  ...watchFields,
  ...portFields,
  ...tagFields,
  ...takedownFields,
  ...pinFields,
}).annotations({ identifier: "Settings" });
export type Settings = typeof Settings.Type;

export const SiteEntry = Schema.Struct({
  url: Address.annotations({ description: "The site's root." }),
  engine: setting(Schema.NonEmptyString, "Detected if left out."),
  addresses: setting(
    Schema.Array(Address),
    "Other roots of the same site, such as an onion address.",
  ),
  boards: setting(
    Schema.Union(Words, mapOf(Settings)),
    "The site's boards: a list of names, or settings by name.",
  ),
  ...Settings.fields,
});
export type SiteEntry = typeof SiteEntry.Type;

export const SitesFile = Schema.Struct({
  $schema: Schema.optional(Schema.String),
  defaults: setting(Settings, "Settings for every site."),
  engines: setting(mapOf(Settings), "Settings for every site of an engine."),
  sites: setting(
    mapOf(SiteEntry),
    "Sites by the name that they are kept under.",
  ),
  plugins: setting(Words, "Modules that default-export an adapter."),
  ...daemonSections,
  ...viewerSections,
  ...ipfsSections,
  ...scaleSections,
}).annotations({ title: "an object that holds bump's sites and settings" });
export type SitesFile = typeof SitesFile.Type;

/** The JSON Schema that ships as sites.schema.json. */
export const sitesJsonSchema = (): object => JSONSchema.make(SitesFile);
