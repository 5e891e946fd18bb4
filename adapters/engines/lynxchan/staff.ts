import * as Effect from "effect/Effect";
import {
  failure,
  fillPath,
  type Limits,
  type SiteClient,
  toBytes,
  type Upload,
} from "../../../core/index.ts";
import { layerLimits, staffLogin } from "../../../core/writing.ts";
import {
  jsonOf,
  loginFailed,
  positive,
  problemIn,
  wordsOf,
} from "../../kit/imageboard/posting.ts";
import { recordOf } from "../../kit/imageboard/wire.ts";

/** Without a Referer of its own host, the engine takes staff for a visitor. */
export const sendForm = (
  client: SiteClient,
  name: string,
  multipart: ReadonlyArray<readonly [string, string | Upload]>,
) =>
  Effect.suspend(() =>
    client.send(`${name}.js?json=1`, {
      headers: { referer: client.root() },
      body: { multipart },
    }),
  );

export const logIn = Effect.fnUntraced(function* (client: SiteClient) {
  const { username, password } = yield* staffLogin(client);
  const fields = Object.entries({ login: username, password });
  const reply = yield* sendForm(client, "login", fields);
  const { status, data } = jsonOf(reply);
  if (status === "ok") return;
  if (status === "error") return yield* loginFailed(client, wordsOf(data));
  if (status === "maintenance") {
    return yield* failure(
      "unreachable",
      `${client.site.name} is in maintenance. Run the command again when that is over.`,
    );
  }
  if (reply.status >= 500 || reply.status === 403)
    return yield* problemIn(reply);
  return yield* failure(
    "refused",
    `${client.site.name} does not answer login.js as LynxChan does from 2.2 on, and bump posts to no older version. Check the address, or upgrade the site.`,
  );
});

const defaults = {
  threads: 50,
  earlyPruning: false,
  replies: 1000,
  bumps: 500,
  textLength: 4096,
  files: 3,
  postSize: 2 * 1024 * 1024,
  types: [
    ...["png", "jpeg", "gif", "bmp"].map((type) => `image/${type}`),
    ...["webm", "mp4", "ogg"].map((type) => `video/${type}`),
    ...["mpeg", "ogg", "webm"].map((type) => `audio/${type}`),
  ],
  interval: 10_000,
  threadInterval: 100_000,
} satisfies Limits;

const words = (value: unknown): string[] | undefined =>
  Array.isArray(value) ? value.map(String) : undefined;

/** A board's limits and switches, from all the pages that the account may read. */
export const readSettings = Effect.fnUntraced(function* (
  client: SiteClient,
  board: string,
) {
  const read = (template: string) =>
    Effect.map(
      client.send(fillPath(template, { board }), {
        headers: { referer: client.root() },
      }),
      jsonOf,
    );
  const managed = yield* read("boardManagement.js?json=1&boardUri={board}");
  const page = yield* read("{board}/1.json");
  // A board that is not there is named by the plan.
  if (managed.status === "error" && "threads" in page)
    return yield* loginFailed(client, wordsOf(managed.data));
  const own = recordOf(managed.data);
  // Only the site's root account is shown these.
  const site = recordOf((yield* read("globalSettings.js?json=1")).data);
  const switches = words(own.settings) ?? words(page.settings);
  const has = (name: string) => switches?.includes(name);

  /** A board can only lower the site's limit, unless the site lets it do more. */
  const bounded = (name: string) => {
    const [ofBoard, ofSite] = [positive(own[name]), positive(site[name])];
    if (ofSite === undefined || ofBoard === undefined) return ofSite;
    return site.unboundBoardLimits ? ofBoard : Math.min(ofBoard, ofSite);
  };
  const fileSize = positive(toBytes(String(page.maxFileSize))) ?? Infinity;
  const requestSize = positive(site.maxRequestSizeMB);
  const timer = site.disableFloodCheck ? 0 : positive(site.floodTimerSec);
  const likely = {
    ...defaults,
    threads: positive(own.maxThreadCount) ?? defaults.threads,
    bumps: positive(own.autoSageLimit) ?? defaults.bumps,
    postSize: Math.min(defaults.postSize, fileSize),
  };
  const threads =
    client.settings.portLimits?.threads ??
    bounded("maxThreadCount") ??
    likely.threads;
  const known = layerLimits(
    likely,
    {
      threads: bounded("maxThreadCount"),
      earlyPruning: has("early404") && {
        after: Math.floor(threads / 3),
        replies: 5,
      },
      replies: positive(Number(site.autoSageLimit) * 2),
      bumps: bounded("autoSageLimit"),
      textLength: positive(page.maxMessageLength),
      files: has("textBoard") ? 0 : positive(page.maxFileCount),
      postSize: requestSize && Math.min(requestSize * 1024 * 1024, fileSize),
      types: words(own.acceptedMimes),
      uniqueFiles: has("uniqueFiles"),
      code: has("allowCode"),
      interval: timer && timer * 1000,
      threadInterval: timer && timer * 10_000,
    },
    client.settings,
  );
  const everywhere = page.globalCaptcha || site.forceCaptcha;
  return {
    known,
    has,
    /** 0 for none, 1 for threads, 2 for all posts. */
    captcha: everywhere ? 2 : (positive(page.captchaMode) ?? 0),
    needsBypass: site.bypassMode === 2,
  };
});
