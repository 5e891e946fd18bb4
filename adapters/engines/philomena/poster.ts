import * as Effect from "effect/Effect";
import type {
  BumpError,
  Draft,
  Outcome,
  Poster,
  Reply,
  Session,
  Upload,
} from "../../../core/index.ts";
import { hashOf, layerLimits } from "../../../core/writing.ts";
import { openForm } from "../../kit/booru/open-form.ts";
import {
  complaintsIn,
  isAsDrafted,
  keyRefused,
  leftAlone,
  requireKey,
  tagsKept,
  takenDown,
} from "../../kit/booru/posting.ts";
import { idOf } from "../../kit/booru/wire.ts";
import {
  fileRefused,
  jsonOf,
  stopAt,
  unanswered,
  unfit,
} from "../../kit/imageboard/posting.ts";
import { numberOf, recordOf } from "../../kit/imageboard/wire.ts";
import {
  type Api,
  anyOf,
  makeApi,
  philomenaRoutes,
  underFilter,
} from "./api.ts";
import { checkKey, everythingFilter } from "./filter.ts";
import { parseBody } from "./markup.ts";
import { render } from "./render.ts";
import { vocabulary } from "./vocabulary.ts";
import { readImage, removalOf } from "./wire.ts";

/** These stand in the engine's source, not in its settings. */
const fixedLimits = {
  textLength: 50_000,
  postSize: 131_072_000,
  types: [
    "image/png",
    "image/jpeg",
    "image/gif",
    "image/svg+xml",
    "video/webm",
  ],
};

/** A tag that is missing from an image of our own was an alias: the engine drops no other. */
const outcomeOn = (
  api: Api,
  draft: Draft,
  image: unknown,
  kind: "posted" | "existing",
): Outcome => {
  const { id, posts } = readImage(image, api.source);
  const [post] = posts;
  return post && (kind === "posted" || isAsDrafted(draft, post))
    ? { kind, id, tags: tagsKept(draft, post) }
    : leftAlone(id);
};

const longestChain = 10;

/** The image that has the file now, which is another if it was merged. */
const duplicateOf = Effect.fnUntraced(function* (
  api: Api,
  draft: Draft,
  first: string,
) {
  let id: string | undefined = first;
  for (let step = 0; id !== undefined && step < longestChain; step++) {
    const image: unknown = (yield* api.get(`images/${id}`))?.image;
    if (image && !removalOf(image))
      return outcomeOn(api, draft, image, "existing");
    id = numberOf(recordOf(image).duplicate_of);
  }
  return takenDown(first);
});

/**
 * The engine compares only the bytes as uploaded, and serves others. So it
 * would take a file again that came from a Philomena site, itself included.
 */
const findByHash = Effect.fnUntraced(function* (
  api: Api,
  hashes: ReadonlyArray<string>,
) {
  const fields = ["orig_sha512_hash", "sha512_hash"];
  const q = fields.map((field) => anyOf(field, hashes)).join(" || ");
  const { records } = yield* api.images({ q, del: 1, sf: "id", sd: "asc" });
  // A stub has no hashes. Any other record must show that it is the file.
  const hasFile = (raw: unknown) =>
    fields.some((field) => hashes.includes(String(recordOf(raw)[field])));
  return idOf(records.find(hasFile) ?? records.find(removalOf))?.toString();
});

const formOf = ({ fields, shows }: Draft, upload: Upload) => {
  const { tags = [], sources = [] } = shows;
  return [
    ["image[tag_input]", [fields.ratings, ...tags].join()],
    ["image[description]", fields.text ?? ""],
    // Old forks know only this field, and new ones no longer show it.
    ...sources.slice(0, 1).map((one) => ["image[source_url]", one] as const),
    ...sources.map(
      (one, at) => [`image[sources][${at}][source]`, one] as const,
    ),
    ["image[image]", upload],
  ] as const;
};

const refusalIn = (
  api: Api,
  reply: Reply,
): Effect.Effect<Outcome, BumpError> => {
  if (reply.status === 401) return keyRefused(api.client);
  if (reply.status === 403 && reply.text.trim() === "")
    return stopAt(
      api.client,
      "does not let this account upload",
      "confirm the account or lift its ban",
    );
  const said = complaintsIn(jsonOf(reply));
  if (reply.status !== 400 || said === "") return unanswered(reply);
  if (/sha512_hash has already been taken/.test(said))
    return Effect.succeed(
      fileRefused("a duplicate that no search shows", said),
    );
  return Effect.succeed(
    /(?:^|; )(?:uploaded_)?image/.test(said)
      ? fileRefused(unfit, said)
      : { kind: "refused", said },
  );
};

const submit = Effect.fnUntraced(function* (
  site: Api,
  draft: Draft,
  upload: Upload,
) {
  const api = underFilter(site, yield* everythingFilter(site));
  const original = draft.fields.originalSha512?.match(/^[0-9a-f]{128}$/) ?? [];
  const own = yield* hashOf("sha512", upload.filename, yield* upload.open);
  const hashes = new Set([own, ...original]);
  const known = yield* findByHash(api, [...hashes]);
  if (known) return yield* duplicateOf(api, draft, known);
  const reply = yield* api.client.send(yield* site.address("images"), {
    body: { multipart: formOf(draft, upload) },
  });
  const { image } = jsonOf(reply);
  if (idOf(image) !== undefined) return outcomeOn(api, draft, image, "posted");
  // No search shows an image that awaits approval, or one just uploaded.
  const unlisted = /already been uploaded\D{1,30}(\d+)/.exec(reply.text)?.[1];
  return yield* unlisted
    ? duplicateOf(api, draft, unlisted)
    : refusalIn(api, reply);
});

export const poster: Poster = {
  open: Effect.fnUntraced(function* (client, request) {
    const known = layerLimits({}, fixedLimits, client.settings);
    const { textLength = fixedLimits.textLength } = known.limits;
    const compose = yield* openForm(
      {
        vocabulary,
        render,
        parse: parseBody,
        descriptionFits: (typed) => Buffer.byteLength(typed) <= textLength,
        title: () => undefined,
        mostSources: 15,
        takesSource: (one) => /^https?:\/\//.test(one) && one.length <= 255,
        leastTags: 2,
        keepsFileNames: true,
      },
      client,
      request,
    );
    const api = makeApi(client, philomenaRoutes);
    yield* requireKey(client);
    yield* Effect.catchIf(
      checkKey(api),
      ({ reason, status }) => reason === "refused" && status === undefined,
      () => keyRefused(client),
    );
    const session: Session = {
      ...known,
      settingNames: {},
      settleTime: 5000,
      rewritesFiles: true,
      compose,
      submit: (draft, [upload]) =>
        upload
          ? submit(api, draft, upload)
          : Effect.dieMessage("Philomena takes nothing but uploads."),
    };
    return session;
  }),
};
