import * as Effect from "effect/Effect";
import {
  fillPath,
  type Limits,
  type SettingsForms,
  type SiteClient,
  type Trigger,
  toBytes,
} from "../../../core/index.ts";
import { layerLimits } from "../../../core/writing.ts";
import { jsonOf, loginFailed, positive } from "../../kit/imageboard/posting.ts";
import { listOf } from "../../kit/imageboard/wire.ts";
import { askFor, moderated } from "./staff.ts";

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

const lowest = (...values: unknown[]): number | undefined => {
  const set = values.flatMap((value) => positive(value) ?? []);
  return set.length > 0 ? Math.min(...set) : undefined;
};

/** How many files the site holds at most, by the pages of its list of them. */
const filesHeld = Effect.fnUntraced(function* (
  client: SiteClient,
  perPage: number,
) {
  const { data } = yield* askFor(client, "mediaManagement.js?json=1");
  const pages = positive(data?.pages) ?? 1;
  return pages > 1 ? pages * perPage : (listOf(data?.media)?.length ?? 0);
});

const captchaFor = (what: string) =>
  `${what} take a captcha, which stops the port and stays on for visitors`;

/** A board's limits and switches, from all the pages that the account may read. */
export const readSettings = Effect.fnUntraced(function* (
  client: SiteClient,
  uri: string,
  forms: SettingsForms,
) {
  const path = (template: string) => fillPath(template, { uri });
  const staffPage = yield* askFor(client, moderated(uri));
  // Even root is refused this, unless the site has allowGlobalBoardModeration.
  const managed = yield* askFor(
    client,
    path("boardManagement.js?json=1&boardUri={uri}"),
  );
  if (!staffPage.data && !managed.data)
    return yield* loginFailed(client, managed.said ?? "");
  const listsThreads = listOf(staffPage.data?.threads) !== undefined;
  const page = listsThreads
    ? (staffPage.data ?? {})
    : jsonOf(yield* client.send(path("{uri}/1.json")));
  const own = managed.data ?? {};
  const board = managed.data && (yield* forms.read("board"));
  const site = yield* forms.read("site");
  const account = (yield* askFor(client, "account.js?json=1")).data;
  const switches = words(own.settings) ?? words(page.settings);
  const has = (name: string) => switches?.includes(name);

  /**
   * A board can only lower the site's limit, unless the site lets it do more.
   * Its JSON gives the site's value only where its form is blank.
   */
  const bounded = (name: string, stock: number) => {
    const ofBoard = board ? board[name] : own[name];
    const ofSite =
      positive(site?.[name]) ??
      (board && !positive(ofBoard) ? positive(own[name]) : undefined);
    const likely =
      (site?.unboundBoardLimits && positive(ofBoard)) ||
      (lowest(ofBoard, ofSite ?? stock) ?? stock);
    const certain = managed.data && ofSite ? likely : undefined;
    return { likely, certain, ofSite: ofSite ?? stock };
  };
  const threads = bounded("maxThreadCount", defaults.threads);
  const bumps = bounded("autoSageLimit", defaults.bumps);
  const held = client.settings.portLimits?.threads ?? threads.likely;
  const timer = site?.disableFloodCheck ? 0 : positive(site?.floodTimerSec);
  const known = layerLimits(
    {
      ...defaults,
      threads: threads.likely,
      replies: bumps.likely * 2,
      bumps: bumps.likely,
    },
    {
      threads: threads.certain,
      earlyPruning: has("early404") && {
        after: Math.floor(held / 3),
        replies: 5,
        whenFull: true,
      },
      replies: bumps.certain && bumps.certain * 2,
      bumps: bumps.certain,
      textLength: positive(page.maxMessageLength),
      files: has("textBoard") ? 0 : positive(page.maxFileCount),
      postSize: positive(Number(site?.maxRequestSizeMB) * 1024 * 1024),
      fileSize: positive(toBytes(String(page.maxFileSize))),
      types: words(own.acceptedMimes) ?? site?.acceptedMimes?.split(","),
      uniqueFiles: has("uniqueFiles"),
      code: has("allowCode"),
      interval: timer && timer * 1000,
      threadInterval: timer && timer * 10_000,
    },
    client.settings,
  );

  const fileLimit = positive(site?.fileLimit) ?? 1000;
  const files = site
    ? yield* filesHeld(client, positive(site.mediaPageSize) ?? 100)
    : 0;
  const hourly: Array<[string, Trigger["counts"], unknown, string]> = [
    [
      "autoCaptchaLimit",
      "threads",
      lowest(own.autoCaptchaThreshold, site?.autoCaptchaLimit),
      captchaFor("threads"),
    ],
    [
      "autoFullCaptchaLimit",
      "replies",
      board?.autoFullCaptchaLimit,
      captchaFor("all posts"),
    ],
    [
      "hourlyThreadLimit",
      "threads",
      own.hourlyThreadLimit,
      "nobody can make a thread for an hour, which stops the port",
    ],
  ];
  const triggers: Trigger[] = [
    ...hourly.flatMap(([setting, counts, limit, effect]) =>
      positive(limit) ? { setting, counts, limit: Number(limit), effect } : [],
    ),
    {
      setting: "fileLimit",
      counts: "files",
      limit: Math.max(0, fileLimit - files),
      effect: "the site takes no more files, which stops the port",
      assumed: !site,
    },
  ];
  const everywhere = page.globalCaptcha || site?.forceCaptcha;
  return {
    known,
    has,
    site,
    board,
    /** The site's own limits, as far as they are known. */
    ofSite: { threads: threads.ofSite, bumps: bumps.ofSite, fileLimit },
    managed: managed.data !== undefined,
    listsThreads,
    triggers,
    signs: words(account?.settings)?.includes("alwaysSignRole") ?? false,
    /** 0 for none, 1 for threads, 2 for all posts. */
    captcha: everywhere ? 2 : (positive(page.captchaMode) ?? 0),
  };
});

export type Settings = Effect.Effect.Success<ReturnType<typeof readSettings>>;
