import * as Effect from "effect/Effect";
import {
  fillPath,
  type Needs,
  type SettingChange,
  type SettingsForm,
  type SettingsForms,
  type SiteClient,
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
import type { Settings } from "./settings.ts";
import { act, askFor } from "./staff.ts";

const actions = {
  site: "saveGlobalSettings",
  account: "changeAccountSettings",
  board: "setBoardSettings",
};

/** The site's JSON has all of its form. A board's lacks some, and mixes the site's values in. */
export const formsOf = (client: SiteClient, uri: string): SettingsForms => {
  const fields = Effect.fnUntraced(function* (form: SettingsForm) {
    if (form === "site") {
      const { data } = yield* askFor(client, "globalSettings.js?json=1");
      return (
        data &&
        Object.entries(data)
          .filter(([, value]) => value !== null && value !== false)
          .map(
            ([name, value]) =>
              [name, value === true ? "on" : `${value}`] as const,
          )
      );
    }
    const path =
      form === "board"
        ? fillPath("boardManagement.js?boardUri={uri}", { uri })
        : "account.js";
    const json = `${path}${form === "board" ? "&" : "?"}json=1`;
    const page = yield* askFor(client, path, json);
    return fieldsOf(page.reply.text, `${actions[form]}.js`)?.map(
      ([name, value]) =>
        // The engine shows these with spaces, and would keep them.
        [
          name,
          /^(tags|acceptedMimes)$/.test(name)
            ? value.replaceAll(", ", ",")
            : value,
        ] as const,
    );
  });
  return wholeForms(client, fields, (form, all, what) =>
    Effect.flatMap(client.secret("password"), (password = "") => {
      const others = all.filter(([name]) => name !== "password");
      return act(
        client,
        actions[form],
        [...others, ["password", password]],
        what,
      );
    }),
  );
};

const megabyte = 1024 * 1024;

export const changesFor = (
  settings: Settings,
  needs: Needs,
): SettingChange[] => {
  const { known, has, site, board, ofSite, captcha } = settings;
  const { limits } = known;
  const trips = (name: string) => needs.triggers.includes(name);
  const megabytes = Math.ceil(needs.postSize / megabyte + 0.1);
  /** The limits that the site and a board both have, as far as `values` sets them. */
  const shared = (
    values: Record<string, string | number | undefined>,
  ): Wish[] => {
    const under = (name: string, need: number) =>
      (positive(values[name]) ?? need) < need;
    const taken = `${values.acceptedMimes ?? ""}`.split(",").filter(Boolean);
    const types = [...new Set([...taken, ...needs.types])];
    const { threads, replies, files, postSize } = needs;
    return [
      [
        under("maxThreadCount", threads),
        "maxThreadCount",
        roomFor(threads),
        reasons.pruning,
        "keep",
      ],
      [
        under("autoSageLimit", replies),
        "autoSageLimit",
        roomFor(replies),
        reasons.replies,
        "keep",
      ],
      [under("maxFiles", files), "maxFiles", files, reasons.splitting],
      [
        under("maxFileSizeMB", postSize / megabyte),
        "maxFileSizeMB",
        megabytes,
        reasons.files,
      ],
      [taken.length > 0, "acceptedMimes", types.join(), reasons.files],
    ];
  };
  /** What stands for the site's values, where only root is shown them. */
  const likely = {
    maxThreadCount: Math.max(ofSite.threads, limits.threads ?? 0),
    autoSageLimit: ofSite.bumps,
    maxFiles: limits.files,
  };
  const off = (why: string, ...names: string[]) =>
    names.map((name): Wish => [has(name), name, "", why]);
  return [
    ...changesIn("site", site, [
      [
        site && !settings.managed,
        "allowGlobalBoardModeration",
        "on",
        "root cannot see the board's own limits",
      ],
      ...shared(site ?? likely),
      [
        needs.textLength > (limits.textLength ?? 0),
        "messageLength",
        needs.textLength,
        reasons.splitting,
      ],
      [
        megabytes * megabyte > (limits.postSize ?? 0),
        "maxRequestSizeMB",
        megabytes,
        reasons.files,
      ],
      [
        trips("fileLimit"),
        "fileLimit",
        roomFor(ofSite.fileLimit + needs.allFiles),
        reasons.wall,
        "keep",
      ],
      [site?.forceCaptcha, "forceCaptcha", "", reasons.wall],
      [site?.bypassMode === "2", "bypassMode", 0, reasons.wall],
      [
        site && trips("autoCaptchaLimit"),
        "autoCaptchaLimit",
        "",
        reasons.trigger,
      ],
      [limits.interval, "disableFloodCheck", "on", reasons.slow],
    ]),
    ...changesIn("account", { alwaysSignRole: "on" }, [
      [settings.signs, "alwaysSignRole", "", "every post would be signed"],
    ]),
    ...changesIn("board", board, [
      ...shared(board ?? {}),
      [captcha > 0, "captchaMode", 0, reasons.wall],
      ...["autoCaptchaLimit", "autoFullCaptchaLimit", "hourlyThreadLimit"].map(
        (name): Wish => [trips(name), name, "", reasons.trigger],
      ),
      [needs.code && !has("allowCode"), "allowCode", "on", reasons.code],
      ...off(reasons.repeats, "uniqueFiles", "uniquePosts", "threadR9k"),
      ...off(reasons.padding, "requireThreadFile"),
      ...(needs.names ? off(reasons.names, "forceAnonymity") : []),
      ...(needs.files > 0 ? off(reasons.files, "textBoard") : []),
    ]),
  ];
};
