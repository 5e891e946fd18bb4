import * as Effect from "effect/Effect";
import type { SiteClient } from "../adapter/client.ts";
import { failure } from "../base/error.ts";

/** The target's staff account. bump posts as nobody else. */
export const staffLogin = Effect.fnUntraced(function* (client: SiteClient) {
  const username = yield* client.secret("username");
  const password = yield* client.secret("password");
  if (username && password) return { username, password };
  return yield* failure(
    "config",
    `A port needs a staff login of ${client.site.name}. Give --username and set BUMP_PASSWORD, or give the site's "username" and "password" in sites.json.`,
  );
});
