import * as Effect from "effect/Effect";
import type { BumpError, SiteClient } from "../../../core/index.ts";
import { ifServed } from "./requests.ts";
import { type FieldNames, listOf } from "./wire.ts";

/** Whether a reply shows the engine, shows another one, or does not tell. */
export type Sign = Effect.Effect<boolean | undefined, BumpError>;

export const sign = (
  client: SiteClient,
  path: string,
  judge: (json: unknown, fields: FieldNames) => boolean | undefined,
): Sign =>
  Effect.map(ifServed(client.json(path)), (json) =>
    json === undefined ? undefined : judge(json, client.settings.fields),
  );

/** The first sign that tells. A page or a refusal at one path does not end the search. */
export const firstSign = Effect.fnUntraced(function* (
  signs: ReadonlyArray<Sign | false>,
) {
  let firstError: BumpError | undefined;
  for (const next of signs) {
    if (!next) continue;
    const told = yield* Effect.either(next);
    if (told._tag === "Right") {
      if (told.right !== undefined) return told.right;
    } else if (told.left.status && told.left.reason !== "throttled") {
      firstError ??= told.left;
    } else {
      return yield* told.left;
    }
  }
  return firstError ? yield* firstError : false;
});

/** A catalog as a sign. An empty array is any engine's, so `others` then decide. */
export const catalogSign = (
  client: SiteClient,
  path: string,
  read: (json: unknown, fields: FieldNames) => unknown,
  others: ReadonlyArray<Sign> = [],
): Sign =>
  Effect.flatMap(ifServed(client.json(path)), (json): Sign => {
    if (listOf(json)?.length === 0) return firstSign(others);
    if (json === undefined) return Effect.succeed(undefined);
    return Effect.succeed(Boolean(read(json, client.settings.fields)));
  });
