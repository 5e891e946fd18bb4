import * as Effect from "effect/Effect";
import type {
  Needs,
  SettingChange,
  SettingsForm,
  SettingsForms,
  SiteClient,
} from "../../../core/index.ts";
import { positive } from "../../kit/imageboard/posting.ts";
import {
  changesIn,
  fieldsOf,
  reasons,
  roomFor,
  type Wish,
  wholeForms,
} from "../../kit/imageboard/settings-form.ts";
import { formPaths, lines, type Settings, typeSwitches } from "./settings.ts";
import type { Staff } from "./staff.ts";

export const formsOf = (
  client: SiteClient,
  staff: Staff,
  board: string,
): SettingsForms => {
  const paths = (form: SettingsForm) =>
    formPaths(board)[form === "site" ? "site" : "board"];
  const fields = (form: SettingsForm) =>
    Effect.map(staff.page(paths(form)[0]), (html = "") =>
      fieldsOf(html, paths(form)[1]),
    );
  return wholeForms(client, fields, (form, all, what) =>
    staff.act(paths(form)[1], all, what),
  );
};

export const changesFor = (
  settings: Settings,
  needs: Needs,
): SettingChange[] => {
  const { own, site, most } = settings;
  const { limits } = settings.known;
  const ofSite: Wish[] = [];
  /** A board's limit, and the site's bound on it where that is too low as well. */
  const raise = (
    name: string,
    bound: string,
    [has = 0, need]: [number | undefined, number],
    why: string,
    keep?: "keep",
  ): Wish => {
    const wanted = keep ? roomFor(need) : need;
    const over = need > has && need > most(name);
    ofSite.push([over, `global_limits_${bound}`, wanted, why, keep]);
    const to = over && site ? wanted : Math.min(wanted, most(name));
    return [need > has, name, to, why, keep];
  };
  const lacking = needs.types.filter((type) => !limits.types?.includes(type));
  const other = lacking.filter((type) =>
    lines(site?.other_mime_types).includes(type),
  );
  const { earlyPruning: early } = limits;
  const text: [number | undefined, number] = [
    limits.textLength,
    needs.textLength,
  ];
  const zero = (why: string, ...names: string[]) =>
    names.map((name): Wish => [positive(own?.[name]), name, 0, why]);
  const ofBoard: Wish[] = [
    raise(
      "thread_limit",
      "thread_limit_max",
      [limits.threads, needs.threads],
      reasons.pruning,
      "keep",
    ),
    raise(
      "reply_limit",
      "reply_limit_max",
      [limits.replies, needs.replies],
      reasons.replies,
      "keep",
    ),
    raise(
      "bump_limit",
      "bump_limit_max",
      [limits.bumps, needs.replies],
      reasons.replies,
      "keep",
    ),
    raise(
      "max_files",
      "post_files_max",
      [limits.files, needs.files],
      reasons.splitting,
    ),
    raise(
      "max_thread_message_length",
      "field_length_message",
      text,
      reasons.splitting,
    ),
    raise(
      "max_reply_message_length",
      "field_length_message",
      text,
      reasons.splitting,
    ),
    [
      early && needs.threads > early.after,
      "early404",
      "",
      reasons.pruning,
      "keep",
    ],
    ...needs.triggers.map((name): Wish => [true, name, 0, reasons.trigger]),
    ...typeSwitches.map(
      ({ field, types }): Wish => [
        limits.types && lacking.some((type) => types.includes(type)),
        field,
        "true",
        reasons.files,
      ],
    ),
    [
      limits.types && other.length > 0,
      "files_allow_other",
      "true",
      reasons.files,
    ],
    [own && needs.spoilers, "user_post_spoiler", "true", reasons.splitting],
    ...zero(reasons.repeats, "file_r9k_mode", "message_r9k_mode"),
    ...zero(
      reasons.padding,
      "min_thread_message_length",
      "min_reply_message_length",
    ),
    ...["thread_subject", "thread_file", "reply_file"].map(
      (what): Wish => [own, `force_${what}`, "", reasons.padding],
    ),
    [own, "geo_flags", "", "posts would get the flag of bump's country"],
  ];
  return [
    ...changesIn("site", site, [
      // Two of a board's limits have one bound.
      ...new Map(
        ofSite.filter(([over]) => over).map((wish) => [wish[1], wish]),
      ).values(),
      [
        needs.postSize > (limits.postSize ?? 0),
        "global_limits_post_files_size_max",
        needs.postSize + 100_000,
        reasons.files,
      ],
      [site, "block_bypass_enabled", "", reasons.wall],
    ]),
    ...changesIn("board", own, ofBoard),
  ];
};
