import * as Effect from "effect/Effect";
import {
  type BumpError,
  type Draft,
  failure,
  type Outcome,
  type Poster,
  type Session,
  type SiteClient,
} from "../../../core/index.ts";
import { layerLimits } from "../../../core/writing.ts";
import { commentId } from "../../kit/booru/boards.ts";
import { openForm } from "../../kit/booru/open-form.ts";
import { keyRefused, requireKey } from "../../kit/booru/posting.ts";
import { idOf } from "../../kit/booru/wire.ts";
import { jsonOf, stopAt } from "../../kit/imageboard/posting.ts";
import { isOn, recordOf, type WireRecord } from "../../kit/imageboard/wire.ts";
import { get } from "./api.ts";
import { parseBody } from "./markup.ts";
import { render, typedTitle } from "./render.ts";
import { makeUploader } from "./upload.ts";
import { vocabulary } from "./vocabulary.ts";
import { create, refusalIn } from "./writing.ts";

const defaultLimits = { postSize: 100 * 2 ** 20, interval: 10_000 };

/** An archive is left out too: the engine would unpack it into many files. */
const fixedLimits = {
  textLength: 55_000,
  types: [
    ...["jpeg", "png", "gif", "webp", "avif"].map((type) => `image/${type}`),
    "video/mp4",
    "video/webm",
  ],
};

const longestComment = 15_000;
/** It takes 1,250, with those that it adds by itself. */
const mostTags = 1200;

const readProfile = Effect.fnUntraced(function* (client: SiteClient) {
  const profile = recordOf(
    yield* Effect.catchIf(
      get(client, "profile"),
      ({ status }) => status === 401,
      () => keyRefused(client),
    ),
  );
  return profile.id ? profile : yield* keyRefused(client);
});

const wallFor = (client: SiteClient, profile: WireRecord) => {
  if (isOn(profile.is_banned))
    return stopAt(client, "has banned this account", "lift the ban").message;
  return isOn(profile.enable_safe_mode)
    ? `The account on ${client.site.name} has safe mode on, which would hide ported posts from bump. Turn it off in the account's settings, then run the command again.`
    : undefined;
};

const builderLevel = 32;

const comment = Effect.fnUntraced(function* (
  client: SiteClient,
  { thread, fields }: Draft,
): Effect.fn.Return<Outcome, BumpError> {
  const reply = yield* create(client, "comments", {
    json: {
      // Old comments would crowd the site's list of recent ones.
      comment: { post_id: thread, body: fields.text, do_not_bump_post: true },
    },
  });
  const id = idOf(jsonOf(reply));
  return id === undefined
    ? yield* refusalIn(client, reply)
    : { kind: "posted", id: commentId(id) };
});

export const poster: Poster = {
  open: Effect.fnUntraced(function* (client, request) {
    const known = layerLimits(defaultLimits, fixedLimits, client.settings);
    const { textLength = fixedLimits.textLength } = known.limits;
    const compose = yield* openForm(
      {
        vocabulary,
        render,
        parse: parseBody,
        descriptionFits: ({ length }) => length <= textLength,
        commentFits: ({ length }) =>
          length <= Math.min(textLength, longestComment),
        title: (text) =>
          typedTitle(text).length <= 600 ? typedTitle(text) : undefined,
        mostSources: 1,
        takesSource: ({ length }) => length > 0 && length <= 1200,
        leastTags: 0,
        mostTags,
        keepsFileNames: false,
      },
      client,
      request,
    );
    yield* requireKey(client);
    if (!(yield* client.secret("username")))
      return yield* failure(
        "config",
        `Danbooru takes an API key only with its account's name. Give --username, or give ${client.site.name} a "username" in sites.json.`,
      );
    const profile = yield* readProfile(client);
    const message = wallFor(client, profile);
    const uploadAndPost = makeUploader(client, {
      id: profile.id,
      isBuilder: Number(profile.level) >= builderLevel,
    });
    const session: Session = {
      ...known,
      settingNames: {
        postSize: "DANBOORU_MAX_FILE_SIZE",
        interval: "DANBOORU_RATE_LIMITS_ENABLED",
      },
      wall: message ? { message, threadsOnly: false } : undefined,
      settleTime: 5000,
      compose,
      submit: (draft, [upload]) =>
        upload ? uploadAndPost(draft, upload) : comment(client, draft),
    };
    return session;
  }),
};
