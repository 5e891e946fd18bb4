import * as Schema from "effect/Schema";
import { between, Duration, Size, setting, Words } from "./values.ts";

const Count = between(1, 100_000_000);

const PortTarget = Schema.Struct({
  target: Schema.NonEmptyString.annotations({
    description: "A site in this file, site/board, or a board's address.",
  }),
  where: setting(Schema.String, "A query: only threads that match are ported."),
  header: setting(Schema.Boolean, "false leaves out each post's header."),
  skipRefused: setting(
    Schema.Boolean,
    "Leave out a post that the target refuses, where the port would stop.",
  ),
  tags: setting(Words, "For a booru: added to every upload."),
  rating: setting(Schema.NonEmptyString, "For a booru: where there is none."),
});
export type PortTarget = typeof PortTarget.Type;

const PortLimits = Schema.Struct({
  threads: setting(Count, "The threads that the board holds."),
  earlyPruning: setting(
    Schema.Union(
      Schema.Literal(false),
      Schema.Struct({ after: Count, replies: Count }),
    ),
    'Threads below the first "after" are pruned if they have fewer "replies".',
  ),
  replies: setting(Count, "The replies that a thread holds."),
  bumps: setting(Count, "The replies after which a thread no longer rises."),
  textLength: setting(between(200, 100_000_000), "Characters in one post."),
  files: setting(between(0, 1000), "Files in one post."),
  postSize: setting(Size, "The size of all the files of one post."),
  types: setting(Words, 'The types that it takes: "image", "video/webm".'),
  uniqueFiles: setting(Schema.Boolean, "It refuses a file that it has."),
  code: setting(Schema.Boolean, "It has [code] tags."),
  emphasis: setting(Schema.Boolean, "Its markup for bold and italic works."),
  interval: setting(Duration, "The time between two posts."),
  threadInterval: setting(Duration, "The time between two new threads."),
});

/** Settings of a site or a board. */
export const portFields = {
  portTo: setting(
    Schema.Union(Schema.NonEmptyString, PortTarget),
    "A fallback board that the daemon keeps in step with this one.",
  ),
  portLimits: setting(
    PortLimits,
    "This target's limits, where its engine does not publish them.",
  ),
  portSettle: setting(
    Duration,
    "How long a post may take to show on this target after it was sent.",
  ),
};
