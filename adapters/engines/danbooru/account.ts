import * as Effect from "effect/Effect";
import {
  type BumpError,
  excerpt,
  type FeedReader,
  failure,
  type SiteClient,
} from "../../../core/index.ts";
import { isOn, recordOf, textOf } from "../../kit/imageboard/wire.ts";
import { get } from "./api.ts";

type Notice = NonNullable<FeedReader["notice"]>;

const describeAccount = Effect.fnUntraced(function* (
  client: SiteClient,
): Effect.fn.Return<Notice, BumpError> {
  const keyed = client.settings.apiKey !== undefined;
  const profile = keyed ? yield* get(client, "profile") : undefined;
  const { id, name, level_string, enable_safe_mode } = recordOf(profile);
  if (profile !== undefined && !id) {
    return yield* failure(
      "refused",
      `the site treats bump as anonymous despite the API key. Check that its "url" is the address that it redirects to, and that no proxy drops the Authorization header.`,
    );
  }
  if (
    isOn(enable_safe_mode) ||
    new URL(client.root()).hostname.startsWith("safebooru.")
  ) {
    return {
      hides: true,
      text: "the filter of safe mode is in force, and hides every post that is not rated general. To lift it, mirror the site's main address, and turn it off in the account's settings.",
    };
  }
  const level = textOf(level_string)
    ? ` (${excerpt(String(level_string), 30)})`
    : "";
  const who = keyed
    ? `as ${excerpt(textOf(name) ?? "the key's account", 60)}${level}`
    : "with no account";
  return {
    hides: false,
    text: `no filter is in force. Read ${who}, restricted posts may come without their files; for those, give the "username" and "apiKey" of an account that sees them in sites.json.`,
  };
});

/** The account is checked with each full pass. A wrong key fails every request by itself. */
export const accountNotice = Effect.fnUntraced(function* (
  client: SiteClient,
  account: string,
  thorough: boolean,
) {
  const note = `account ${account}`;
  const known = thorough ? undefined : yield* client.recall(note);
  const notice: Notice = known
    ? JSON.parse(known)
    : yield* describeAccount(client);
  yield* client.remember(note, JSON.stringify(notice));
  return notice;
});
