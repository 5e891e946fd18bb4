import * as Effect from "effect/Effect";
import {
  fillPath,
  type Limits,
  type SiteClient,
  type Trigger,
} from "../../../core/index.ts";
import { layerLimits } from "../../../core/writing.ts";
import { controlsOf } from "../../kit/imageboard/controls.ts";
import { jsonOf, positive } from "../../kit/imageboard/posting.ts";
import { fieldsOf, valuesOf } from "../../kit/imageboard/settings-form.ts";
import { recordOf, type WireRecord } from "../../kit/imageboard/wire.ts";
import { listThreads, type Staff } from "./staff.ts";

const defaults = {
  threads: 200,
  replies: 1000,
  bumps: 500,
  textLength: 20_000,
  files: 5,
  postSize: 10 * 1024 * 1024,
} satisfies Limits;

/** The engine goes by the declared type, and knows these under other names. */
export const declaredTypes: Readonly<Record<string, string>> = {
  "video/matroska": "video/x-matroska",
  "video/x-m4v": "video/mp4",
  "audio/x-wav": "audio/wav",
};

/** What each of a board's switches lets in, by its names in the JSON and the form. */
export const typeSwitches = [
  ["image", "files_allow_image", "image", "jpeg png bmp"],
  ["animatedImage", "files_allow_animated_image", "image", "gif webp"],
  [
    "video",
    "files_allow_video",
    "video",
    "mpeg quicktime mp4 webm matroska x-matroska x-m4v",
  ],
  [
    "audio",
    "files_allow_audio",
    "audio",
    "flac x-flac mpeg ogg wav x-wav vnd.wave",
  ],
].map(([key = "", field = "", kind, names = ""]) => ({
  key,
  field,
  types: names.split(" ").map((name) => `${kind}/${name}`),
}));

export const lines = (text: string | undefined): string[] =>
  text?.split(/\s+/).filter(Boolean) ?? [];

/** Nothing if "other" types are on, and the account is not shown which those are. */
const typesIn = (allowed: WireRecord, other: string | undefined) =>
  allowed.other === false || (allowed.other && other !== undefined)
    ? typeSwitches
        .flatMap(({ key, types }) => (allowed[key] ? types : []))
        .concat(allowed.other ? lines(other) : [])
    : undefined;

/** What a trigger's action does, from 1 on. */
const actions = [
  "visitors get a captcha for a thread",
  "visitors get a captcha for every post",
  "visitors cannot make a thread",
  "visitors cannot post",
];

const stockTriggers: Readonly<Record<string, string>> = {
  pph_trigger: "50",
  pph_trigger_action: "2",
  tph_trigger: "10",
  tph_trigger_action: "1",
};

const bypassSpamcheck = "permission_bit_5";

export const formPaths = (board: string) =>
  ({
    site: ["globalmanage/settings.html", "forms/global/settings"],
    board: [
      fillPath("{board}/manage/settings.html", { board }),
      fillPath("forms/board/{board}/settings", { board }),
    ],
  }) as const;

/** A board's limits, from its public settings and the forms that the account is shown. */
export const readSettings = Effect.fnUntraced(function* (
  client: SiteClient,
  staff: Staff,
  board: string,
) {
  const paths = formPaths(board);
  const open = jsonOf(
    yield* client.send(fillPath("{board}/settings.json", { board })),
  );
  const page = (yield* staff.page(paths.board[0])) ?? "";
  const own = valuesOf(fieldsOf(page, paths.board[1]));
  // This fails unless the account is staff.
  if (!own) yield* listThreads(client, staff, board);
  const sitePage = (yield* staff.page(paths.site[0])) ?? "";
  const site = valuesOf(fieldsOf(sitePage, paths.site[1]));
  const rights = controlsOf((yield* staff.page("mypermissions.html")) ?? "");
  const exempt = "checked" in (rights.get(bypassSpamcheck) ?? {});

  const threads =
    client.settings.portLimits?.threads ??
    positive(own?.thread_limit) ??
    defaults.threads;
  const early = {
    after: Math.ceil(threads / (positive(site?.early_404_fraction) ?? 3)),
    replies: positive(site?.early_404_replies) ?? 5,
  };
  /** The engine counts from the start of a second, so a timer lasts up to one more. */
  const timer = (name: string, stock: number) => {
    const millis = Number(site?.[`flood_timers_${name}`] ?? stock);
    return exempt || !millis ? 0 : millis + 1000;
  };
  const interval = timer("any_content_same_ip", 5000);
  // The public settings are a file that can be older than the form.
  const current = (name: string, key: string) =>
    own?.[name] === undefined ? open[key] : Number(own[name]);
  const lengths = [
    current("max_thread_message_length", "maxThreadMessageLength"),
    current("max_reply_message_length", "maxReplyMessageLength"),
    site?.global_limits_field_length_message,
  ].flatMap((length) => positive(length) ?? []);
  const files = current("max_files", "maxFiles");
  const allowed = own
    ? Object.fromEntries(
        [...typeSwitches, { key: "other", field: "files_allow_other" }].map(
          ({ key, field }) => [key, Boolean(own[field])],
        ),
      )
    : recordOf(open.allowedFileTypes);
  const known = layerLimits(
    { ...defaults, earlyPruning: early, interval },
    {
      threads: positive(own?.thread_limit),
      earlyPruning: own && (own.early404 ? site && early : false),
      replies: positive(own?.reply_limit),
      bumps: positive(own?.bump_limit),
      textLength: lengths.length > 0 ? Math.min(...lengths) : undefined,
      files: files === 0 ? 0 : positive(files),
      postSize: positive(site?.global_limits_post_files_size_max),
      types: typesIn(allowed, site?.other_mime_types),
      interval: exempt || site ? interval : undefined,
    },
    client.settings,
  );

  const captcha = Number(current("captcha_mode", "captchaMode")) || 0;
  const restrictions = [
    ...actions.slice(0, captcha).map((one) => `${one} (Captcha Mode)`),
    ...actions
      .slice(2, 2 + (Number(own?.lock_mode) || 0))
      .map((one) => `${one} (Lock Mode)`),
  ];
  const triggers = (["pph_trigger", "tph_trigger"] as const).flatMap(
    (setting): Trigger[] => {
      const values = own ?? stockTriggers;
      const limit = positive(values[setting]);
      const effect = actions[Number(values[`${setting}_action`]) - 1];
      if (
        !limit ||
        !effect ||
        restrictions.some((one) => one.startsWith(effect))
      )
        return [];
      const counts = setting === "pph_trigger" ? "posts" : "threads";
      return [
        { setting, counts, limit, effect, assumed: !own, countsWhileOff: true },
      ];
    },
  );
  const repeat = Math.max(
    timer("same_content_same_ip", 120_000),
    timer("same_content_any_ip", 30_000),
  );
  return {
    known,
    open,
    own,
    site,
    triggers,
    restrictions,
    /** Undefined if no timer binds the account. */
    floods: known.limits.interval ? { repeat } : undefined,
    /** The most that the site lets a board set. */
    most: (name: string) =>
      positive(controlsOf(page).get(name)?.max) ?? Number.POSITIVE_INFINITY,
  };
});

export type Settings = Effect.Effect.Success<ReturnType<typeof readSettings>>;
