import * as Effect from "effect/Effect";
import type * as Scope from "effect/Scope";
import { periodsOf } from "../../../adapters/formats/html/activity.ts";
import { statusPage } from "../../../adapters/formats/html/status-page.ts";
import { boardRef } from "../../../core/model/board.ts";
import { boardActivity } from "../../../core/search/activity.ts";
import { keptHoldings } from "../holdings.ts";
import type { PageRoute } from "../route.ts";
import { listOf, objectOf, orNull, text, whole } from "../schemas.ts";
import { boardOf } from "../visible.ts";

const amounts = objectOf({ threads: whole, posts: whole, files: whole });
const advice = { reason: text, remedy: orNull(text), command: orNull(text) };

export const statusRoute = (scope: Scope.Scope): PageRoute => {
  const holdingsOf = keptHoldings(scope);
  return {
    path: "/b/{site}/{board}/status",
    summary:
      "A board's activity, and its completeness, which is null until it has been counted",
    schema: objectOf({
      completeness: orNull(
        objectOf({
          verdict: { enum: ["complete", "incomplete", "failing", "uncounted"] },
          held: amounts,
          listed: amounts,
          gaps: listOf(
            objectOf(
              { kind: text },
              { amount: whole, thread: text, post: text, ...advice },
            ),
          ),
          moreGaps: whole,
          missingFiles: listOf(
            objectOf({ state: text, amount: whole }, advice),
          ),
          outdated: { type: "boolean" },
        }),
      ),
      period: { enum: ["day", "week", "month", "year"] },
      activity: listOf(objectOf({ start: text, posts: whole })),
    }),
    page: Effect.fnUntraced(function* (visit) {
      const { board } = yield* boardOf(visit);
      const ref = boardRef(board);
      const { days } = yield* boardActivity(ref, !visit.includeDeleted);
      const holdings = yield* holdingsOf(ref, visit);
      return {
        html: (setting) =>
          statusPage(setting, { board, activity: days, holdings }),
        json: () => {
          const { period, bars } = periodsOf(days);
          return {
            completeness: holdings ?? null,
            period: period.name,
            activity: bars.map(({ start, posts }) => ({
              start: new Date(start).toISOString(),
              posts,
            })),
          };
        },
      };
    }),
  };
};
