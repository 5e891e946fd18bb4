import type { StoreSection } from "../config/fields/scale.ts";

/** Empty, or ending in a slash. */
export const prefixOf = ({ prefix = "" }: StoreSection): string =>
  prefix.replace(/^\/|\/$/g, "").replace(/.$/, "$&/");

/** Without the endpoint, which may differ from one machine to the next. */
export const addressOf = (section: StoreSection): string =>
  `s3://${section.bucket}/${prefixOf(section)}`;
