import * as Effect from "effect/Effect";
import { DomUtils, parseDocument } from "htmlparser2";
import type {
  BumpError,
  FormValues,
  SettingChange,
  SettingsForm,
  SettingsForms,
  SiteClient,
} from "../../../core/index.ts";
import { actionRefused } from "./posting.ts";

type Element = ReturnType<typeof DomUtils.findAll>[number];
type Fields = Array<readonly [name: string, value: string]>;

const valuesIn = (control: Element): string[] => {
  const { type = "", value } = control.attribs;
  if (control.name === "textarea") return [DomUtils.textContent(control)];
  if (control.name === "select") {
    const all = DomUtils.getElementsByTagName("option", control);
    const chosen = all.filter(({ attribs }) => "selected" in attribs);
    const isSet = chosen.length > 0 || "multiple" in control.attribs;
    return (isSet ? chosen : all.slice(0, 1)).map(
      (option) => option.attribs.value ?? DomUtils.textContent(option),
    );
  }
  if (/checkbox|radio/.test(type))
    return "checked" in control.attribs ? [value ?? "on"] : [];
  return /submit|button|file/.test(type) ? [] : [value ?? ""];
};

/** What a browser would send of the page's form whose action ends so. */
export const fieldsOf = (html: string, action: string): Fields | undefined => {
  const page = parseDocument(html);
  const form = DomUtils.findOne(
    ({ name, attribs }) =>
      name === "form" && !!attribs.action?.endsWith(action),
    page.children,
  );
  if (!form) return undefined;
  return DomUtils.findAll(
    ({ name, attribs }) =>
      /^(input|select|textarea)$/.test(name) && !("disabled" in attribs),
    form.children,
  ).flatMap((control) => {
    const { name } = control.attribs;
    return name ? valuesIn(control).map((value) => [name, value] as const) : [];
  });
};

export const valuesOf = (fields: Fields | undefined): FormValues | undefined =>
  fields && Object.fromEntries(fields);

/** Forms that are read by `fields`, and saved whole by `send`; `what` is for its refusal. */
export const wholeForms = (
  client: SiteClient,
  fields: (form: SettingsForm) => Effect.Effect<Fields | undefined, BumpError>,
  send: (
    form: SettingsForm,
    fields: Fields,
    what: string,
  ) => Effect.Effect<void, BumpError>,
): SettingsForms => ({
  read: (form) => Effect.map(fields(form), valuesOf),
  save: Effect.fnUntraced(function* (form, values) {
    const what = `change the ${form}'s settings`;
    const now = yield* fields(form);
    if (!now) return yield* actionRefused(client, what, "no such form");
    // A form takes what it is not sent as cleared, and any value as a tick.
    const kept = now.filter(([name]) => !Object.hasOwn(values, name));
    const set = Object.entries(values).filter(([, value]) => value !== "");
    yield* send(form, [...kept, ...set], what);
  }),
});

/** A limit that stays leaves room for what visitors add. */
export const roomFor = (amount: number): number => Math.ceil(amount / 8) * 10;

export type Wish = readonly [
  wanted: unknown,
  name: string,
  to: string | number,
  why: string,
  keep?: "keep",
];

/** The changes among these that are wanted and not yet so. No `values`: the account has no such form. */
export const changesIn = (
  form: SettingsForm,
  values: FormValues | undefined,
  wishes: ReadonlyArray<Wish>,
): SettingChange[] =>
  wishes.flatMap(([wanted, name, value, why, keep]) => {
    const from = values ? (values[name] ?? "") : null;
    const to = String(value);
    return wanted && from !== to
      ? { form, name, from, to, why, keep: keep !== undefined }
      : [];
  });

/** Why a setting stands in the way. */
export const reasons = {
  pruning: "threads would be pruned",
  replies: "a thread would be split, or stand too low",
  splitting: "posts would be split",
  files: "files would be left out",
  repeats: "repeats would be refused",
  padding: "posts would be padded",
  code: "code would be plain text",
  names: "names would be lost",
  slow: "the port would be slow",
  wall: "the port would be stopped",
  trigger: "the port may set it off",
};
