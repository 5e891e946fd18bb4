import * as Schema from "effect/Schema";
import {
  between,
  Duration,
  Size,
  setting,
  TextOrSecret,
  Words,
} from "./values.ts";

/** Settings of a site or a board. */
export const watchFields = {
  watch: setting(
    Schema.Union(Schema.Boolean, Schema.Literal("all")),
    'The daemon keeps it fresh. On a site, true means its "boards", and "all" every board that the site lists.',
  ),
  watchSearches: setting(Words, "On a booru's board: searches to keep fresh."),
  watchThreads: setting(Words, "On a board: threads to follow to their end."),
  every: setting(Duration, "A fixed time between the daemon's checks."),
  minEvery: setting(Duration, "The time between checks of a busy board."),
  maxEvery: setting(Duration, "The time between checks of a quiet board."),
};

const Alerts = Schema.Struct({
  webhook: setting(TextOrSecret, "An address that is sent each alert as JSON."),
  command: setting(Words, "A program and its arguments, run for each alert."),
  unreachableFor: setting(Duration, "How long a board may fail unannounced."),
});

const Metrics = Schema.Struct({
  port: between(0, 65_535),
  host: setting(Schema.NonEmptyString, "127.0.0.1 if left out."),
});

/** Top-level sections. */
export const daemonSections = {
  daemon: setting(
    Schema.Struct({
      minFreeSpace: setting(Size, "Downloads pause while less is free."),
      metrics: setting(Metrics, "Where /healthz and /metrics are served."),
      alerts: setting(Alerts, "Whom to tell of trouble."),
    }),
    "Settings of the daemon.",
  ),
};
