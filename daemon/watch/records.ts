import * as Effect from "effect/Effect";
import { type Key, table } from "../../core/archive/table.ts";
import type { Config } from "../../core/config/configuration.ts";
import { type Watch, watchesOfBoard } from "../watched.ts";
import type { Plan, Problem } from "./schedule.ts";

/** By `planKey`. `settings` is a digest of those that the plan was made under. */
export const plans = table<Plan & { readonly settings: string }>("schedule");

export const planKey = ({ site, board, search, thread }: Watch): Key => [
  site,
  board ?? "",
  thread ?? "",
  search ?? "",
];

/** By site: the boards that it last listed, if all of them are watched. */
export const listings = table<ReadonlyArray<string>>("listing");

/** By `boardKey`: why its queued files do not arrive. */
export const fileProblems = table<Problem>("file-trouble");

/** The watches, and those of the boards that whole sites have listed. */
export const withListed = Effect.fnUntraced(function* (
  config: Config,
  watches: ReadonlyArray<Watch>,
) {
  const all = [...watches];
  for (const { site, board } of watches) {
    if (board !== undefined) continue;
    for (const listed of (yield* listings.get([site])) ?? [])
      all.push(...watchesOfBoard(config, site, listed));
  }
  return [
    ...new Map(all.map((one) => [plans.keyOf(planKey(one)), one])).values(),
  ];
});
