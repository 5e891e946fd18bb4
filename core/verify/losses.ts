import { join } from "node:path";
import { overlap, type Span } from "../archive/database/bytes.ts";
import type { Loss } from "../archive/database/salvage.ts";
import { excerpt } from "../base/printable.ts";
import { count } from "../base/units.ts";
import type { Problem } from "./finding.ts";

/** Every key that begins so. */
export const below = (prefix: string): Span => ({
  from: `${prefix}/`,
  to: `${prefix}0`,
});

export const reaches = (spans: ReadonlyArray<Span>, ...prefixes: string[]) =>
  prefixes.some((prefix) => spans.some((span) => overlap(span, below(prefix))));

const content = ["site", "board", "thread", "post"];

/** The records that no site can give again, and what their loss means. */
const irreplaceable: ReadonlyArray<[tables: string[], warning: string]> = [
  [
    ["block"],
    "Blocks may be lost. If you have purged anything or applied a blocklist, do so again, or a mirror can bring it back",
  ],
  [
    ["purge", "purge-blob", "purge-board"],
    "A purge that was under way may be forgotten. If there was one, run it again",
  ],
  [
    ["port", "port-thread", "port-post"],
    "Entries in the ledgers of ports may be lost. If you have ported a board, to go on with that port can post twice",
  ],
  [
    ["publication"],
    "Publications may be forgotten. If you have pinned a board, publish it again, or a purge will not withdraw it",
  ],
  [
    ["feed"],
    "Saved searches may be lost. If you mirror a booru, name each search again",
  ],
  [
    ["collection", "collection-earlier"],
    "Pools or galleries may be lost. The next mirror reads those that the site still has, but not their earlier versions",
  ],
  [
    ["store"],
    'The name of the archive in its object store may be lost. If it has one, run "bump store claim"',
  ],
];

const describeLoss = ({ from, to, file }: Loss): string =>
  file.endsWith(".log")
    ? "some of its writes are lost"
    : `its records from ${excerpt(from.replace(/\0$/, "") || "the first", 120)} to ${to < "\xff" ? excerpt(to, 120) : "the last"} are lost`;

/** Puts into words what a salvage left behind. `doubtful` counts by table. */
export const describeLosses = (
  losses: ReadonlyArray<Loss>,
  doubtful: ReadonlyMap<string, number>,
): Problem[] => {
  const problem = (where: string, what: string): Problem => ({
    kind: "record",
    where,
    what,
    repaired: false,
  });
  const kept = [...content, ...irreplaceable.flatMap(([tables]) => tables)];
  const older = kept.flatMap((table) => {
    const amount = doubtful.get(table);
    return amount ? count(amount, `${table} record`) : [];
  });
  return [
    ...losses.map((loss): Problem => {
      const [where, what] = [join("db", loss.file), describeLoss(loss)];
      return reaches([loss], ...kept)
        ? problem(where, what)
        : { kind: "index", where, what, repaired: true };
    }),
    ...(older.length > 0 ? [older.join(", ")] : []).map((list) =>
      problem(
        "db",
        `A later change to these may be lost, be it an edit or a deletion: ${list}`,
      ),
    ),
    ...irreplaceable
      .filter(([tables]) => reaches(losses, ...tables))
      .map(([, warning]) => problem("db", warning)),
  ];
};
