import { excerpt } from "../core/base/printable.ts";
import { count } from "../core/base/units.ts";
import type { Completeness } from "../daemon/status/completeness.ts";
import { columns } from "./output.ts";

/** `--json` lists them all. */
const linesShown = 20;

const section = (title: string, lines: ReadonlyArray<string>): string[] => {
  if (lines.length === 0) return [];
  const more = lines.length - linesShown;
  return [
    title,
    ...lines.slice(0, linesShown),
    ...(more > 0
      ? [`  and ${count(more, "more", "more")}; --json lists them all.`]
      : []),
  ];
};

interface Closable {
  readonly remedy?: string | null;
  readonly command: string | null;
}

const advice = ({ remedy, command }: Closable): string =>
  command
    ? `\n    ${remedy ? `${excerpt(remedy, 300)}, then run` : "run"}: ${command}`
    : "; no mirror can get that now";

const gapLine = (gap: Completeness["gaps"][number]): string => {
  const { thread, post, search, source } = gap;
  const places = Object.entries({ thread, post, search }).flatMap(
    ([name, value]) => (value === undefined ? [] : `${name} ${excerpt(value)}`),
  );
  const place = places.join(", ") || excerpt(source ?? "the catalog");
  return `  ${place}: ${excerpt(gap.reason, 300)}${advice(gap)}`;
};

const filesLine = (files: Completeness["missingFiles"][number]): string => {
  const { amount, state, reason, posts } = files;
  const where = posts.map((post) => excerpt(post, 40)).join(", ");
  return `  ${amount} ${state === "stored" ? "in doubt" : state} (as in post ${where}): ${excerpt(reason, 300)}${advice(files)}`;
};

const verdicts: Record<Completeness["verdict"], string> = {
  complete:
    "Yes, as far as this board goes: all that it listed and still had is held, as of the last pass. Its other boards, if any, each need their own yes",
  incomplete: "Not yet: it may still have what is named above",
  failing: "Not yet: the last pass failed, so it may have more",
  uncounted:
    "Unknown: the whole board was never mirrored, or its catalog is empty, so there is no list to hold it against",
};

export const describeCompleteness = (
  name: string,
  { held, listed, unheldQuotes, ...board }: Completeness,
  ago: (time: string | null) => string,
): string => {
  const of = (what: keyof typeof held) =>
    `${held[what].toLocaleString("en-US")} of ${count(listed[what], what.slice(0, -1))}`;
  const reads = [
    ...board.searches.map((one) => ({ ...one, name: `search ${one.search}` })),
    ...board.threads
      .filter(({ state }) => state === "live")
      .map((one) => ({ ...one, name: `thread ${one.id}` })),
  ]
    .sort((a, b) =>
      (a.lastReadWhole ?? "").localeCompare(b.lastReadWhole ?? ""),
    )
    .map((one) => [`  ${excerpt(one.name)}`, ago(one.lastReadWhole)]);
  const { posts, numbers, command } = unheldQuotes;
  const quoted = numbers
    .slice(0, 10)
    .map((id) => excerpt(id, 40))
    .join(", ");
  const { recovered } = board;
  const isDead = recovered && board.verdict === "uncounted";
  return [
    `${excerpt(name)} holds ${of("threads")}, ${of("posts")} and ${of("files")} that its site has listed.`,
    ...section(
      "Recovered:",
      recovered
        ? [
            ...recovered.sources.map(
              (from) =>
                `  ${count(from.posts, "post")} from ${excerpt(from.name)}`,
            ),
            `  ${count(recovered.cutPosts, "post")} cut short, and ${count(recovered.thumbnailsOnly, "file")} only as a thumbnail`,
          ]
        : [],
    ),
    ...section("Gaps:", board.gaps.map(gapLine)),
    ...section("Files that are not held:", board.missingFiles.map(filesLine)),
    ...(posts > 0
      ? [
          `Quoted and not held, as is usual for what expired or was deleted: ${count(posts, "post")} (${quoted}${posts > 10 ? ", ..." : ""})${command ? `\n    to ask for threads of those numbers, run: ${command}` : ""}`,
        ]
      : []),
    ...section(
      "Last read whole, the oldest first:",
      reads.length > 0 && !isDead ? columns(reads).split("\n") : [],
    ),
    isDead
      ? "Threads that no copy shows cannot be counted. Import any other crawl or backup to fill the gaps."
      : `May the site go? ${verdicts[board.verdict]}.`,
  ].join("\n");
};
