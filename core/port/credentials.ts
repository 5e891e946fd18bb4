import * as Effect from "effect/Effect";
import type { SiteClient } from "../adapter/client.ts";
import { type BumpError, failure } from "../base/error.ts";
import { inform } from "../base/reporter.ts";
import type { Link } from "../net/link.ts";
import { masking } from "../net/transport.ts";

/** The target's staff account. bump posts as nobody else. */
export const staffLogin = Effect.fnUntraced(function* (client: SiteClient) {
  const username = yield* client.secret("username");
  const password = username && (yield* client.secret("password"));
  if (username && password) return { username, password };
  return yield* failure(
    "config",
    `A port needs a staff login of ${client.site.name}. Give --username and set BUMP_PASSWORD, or give the site's "username" and "password" in sites.json.`,
  );
});

/** Engines count a staff account's requests by the minute. */
const longestWait = 5 * 60_000;

/** A request that is safe to repeat: it waits where the target says so. */
export const asStaff = Effect.fnUntraced(function* <A>(
  { client, transport }: Link,
  request: Effect.Effect<A, BumpError>,
) {
  for (let waited = 0; ; ) {
    const outcome = yield* Effect.either(masking(transport)(request));
    if (outcome._tag === "Right") return outcome.right;
    const { reason, retryAfter = 0 } = outcome.left;
    const pause = Math.max(retryAfter, 10_000);
    if (reason !== "throttled" || waited + pause > longestWait)
      return yield* outcome.left;
    if (waited === 0)
      yield* inform(`${client.site.name}: waiting for its limit on requests.`);
    waited += pause;
    yield* Effect.sleep(pause);
  }
});
