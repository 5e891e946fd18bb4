import type * as Effect from "effect/Effect";
import type { BumpError } from "../base/error.ts";

/** A setting that acts once so much has been posted, by anybody. */
export interface Trigger {
  readonly setting: string;
  readonly counts: "threads" | "replies" | "posts" | "files";
  /** In an hour; of files, how many more the site takes. */
  readonly limit: number;
  /** What then happens, such as `visitors get a captcha`. */
  readonly effect: string;
  /** The account cannot read it, and this is the engine's default. */
  readonly assumed?: boolean;
  /** What is posted while it is off counts too, until the clock hour ends. */
  readonly countsWhileOff?: boolean;
}

/** What a board must allow, to take all that a port has left to send. */
export interface Needs {
  /** Those on the board and those to come; 0 if none comes. */
  readonly threads: number;
  /** The most in one thread. */
  readonly replies: number;
  /** These three are the most in one post. */
  readonly textLength: number;
  readonly files: number;
  readonly postSize: number;
  /** Of this board, and of those that go before it. */
  readonly allFiles: number;
  readonly types: ReadonlyArray<string>;
  readonly code: boolean;
  readonly spoilers: boolean;
  readonly names: boolean;
  /** The settings of the triggers that the port may set off. */
  readonly triggers: ReadonlyArray<string>;
}

/** In the order in which they are changed, since one can open the next. */
export const settingsForms = ["site", "account", "board"] as const;
export type SettingsForm = (typeof settingsForms)[number];

/** A form's values by name. A box that is not ticked has "". */
export type FormValues = Readonly<Record<string, string>>;

/** A setting that stands in a port's way. */
export interface SettingChange {
  readonly form: SettingsForm;
  readonly name: string;
  /** Null if the account cannot change it, so that the site's admin must. */
  readonly from: string | null;
  readonly to: string;
  /** What would happen without it. */
  readonly why: string;
  /** It stays after the port, since the old value would undo some of that. */
  readonly keep?: boolean;
}

/** The forms through which staff change settings. */
export interface SettingsForms {
  /** Undefined if the account is not shown that form. */
  readonly read: (
    form: SettingsForm,
  ) => Effect.Effect<FormValues | undefined, BumpError>;
  /** Changes these values, and leaves the form's others as they are. */
  readonly save: (
    form: SettingsForm,
    values: FormValues,
  ) => Effect.Effect<void, BumpError>;
}
