import * as Schema from "effect/Schema";
import {
  Amount,
  between,
  Duration,
  mapOf,
  matching,
  Secret,
  Size,
  setting,
  TextOrSecret,
  Words,
} from "./values.ts";

export const netFields = {
  rate: setting(
    Schema.Union(Amount, matching(/^auto$/, '"auto" if it is in quotes')),
    'Requests a second to one host, media included. "auto" follows its replies; 0 lifts the limit.',
  ),
  concurrency: setting(between(1, 64), "Connections to one host."),
  timeout: setting(Duration, "How long a host may stay silent."),
  retries: setting(between(0, 10), "Further tries of a request within a run."),
  userAgent: setting(Schema.NonEmptyString, "Sent as given."),
  headers: setting(
    mapOf(TextOrSecret),
    "Sent to the site's own addresses; a Referer also to mediaUrl and allowHosts.",
  ),
  mediaHeaders: setting(mapOf(TextOrSecret), "Sent to the host of mediaUrl."),
  cookies: setting(mapOf(TextOrSecret), "Sent to the site's own addresses."),
  cookiesFile: setting(Schema.NonEmptyString, "A cookies.txt or JSON export."),
  proxy: setting(
    TextOrSecret,
    'An http, https or socks5 address; "" for none, whatever HTTPS_PROXY and its kin say. The proxy looks names up.',
  ),
  allowHosts: setting(
    Words,
    "Further hosts on a private network that the site may lead bump to.",
  ),
  maxReplySize: setting(Size, "The largest page, after decompression."),
  username: setting(TextOrSecret, "The account's name."),
  password: setting(Secret, "The staff account's password, for porting."),
  apiKey: setting(Secret, "The account's API key, on a booru."),
};
