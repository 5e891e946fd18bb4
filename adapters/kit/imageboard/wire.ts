import * as Either from "effect/Either";
import * as ParseResult from "effect/ParseResult";
import { isRecord } from "effect/Predicate";
import * as Schema from "effect/Schema";
import type { AST } from "effect/SchemaAST";
import {
  isTime,
  makePost,
  oddPost,
  type PostSnapshot,
} from "../../../core/index.ts";

// Engines, forks and versions disagree on types: PHP sends numbers as strings
// and digits as numbers, and an empty value is null, "" or left out.

export type WireRecord = Readonly<Record<string, unknown>>;

/** The `fields` setting: the engine's usual name, then the site's. */
export type FieldNames = Readonly<Record<string, string>> | undefined;

/** A record under the engine's usual names; empty if the value is no record. */
export const recordOf = (value: unknown, fields?: FieldNames): WireRecord => {
  if (!isRecord(value)) return {};
  if (fields === undefined) return value;
  const renamed = Object.entries(fields).flatMap(([usual, own]) =>
    Object.hasOwn(value, own) ? [[usual, value[own]] as const] : [],
  );
  return { ...value, ...Object.fromEntries(renamed) };
};

export const listOf = (value: unknown): ReadonlyArray<unknown> | undefined =>
  Array.isArray(value) ? value : undefined;

export const textOf = (value: unknown): string | undefined =>
  (typeof value === "string" && value !== "") || typeof value === "number"
    ? String(value)
    : undefined;

/** A count, size or duration. */
export const amountOf = (value: unknown): number | undefined => {
  const amount = Number(textOf(value));
  return Number.isFinite(amount) && amount >= 0 ? amount : undefined;
};

export const numberOf = (value: unknown): string | undefined =>
  textOf(value)?.match(/^\d{1,20}$/)?.[0];

export const isOn = (value: unknown): boolean =>
  value === true || (amountOf(value) ?? 0) > 0;

export const dateOf = (value: unknown): number | undefined => {
  // `Date.parse` makes a date of nearly any text with a digit in it.
  const isIso = typeof value === "string" && /^\d{4}-\d\d-\d\dT/.test(value);
  const time = isIso ? Date.parse(value) : value;
  return isTime(time) ? time : undefined;
};

export const secondsOf = (value: unknown): number | undefined =>
  dateOf(Math.round((amountOf(value) ?? Number.NaN) * 1000));

/** In hex, from hex or base64. */
export const md5Of = (md5 = ""): string | undefined => {
  if (/^[0-9a-f]{32}$/i.test(md5)) return md5.toLowerCase();
  const bytes = Buffer.from(md5, "base64");
  return bytes.length === 16 ? bytes.toString("hex") : undefined;
};

/** One step of decoding. A transformation takes three, on every field of every post. */
const readBy = <A>(
  read: (value: unknown) => A,
  objection?: (read: A) => string | undefined,
): Schema.Schema<A, unknown> => {
  const parser = () => (value: unknown, _: unknown, ast: AST) => {
    const result = read(value);
    const message = objection?.(result);
    return message === undefined
      ? Either.right(result)
      : Either.left(new ParseResult.Type(ast, value, message));
  };
  return Schema.declare<A, unknown, []>([], { decode: parser, encode: parser });
};

/** A field that a post cannot do without. */
const needed = <A>(read: (value: unknown) => A | undefined, what: string) =>
  readBy(read, (result) =>
    result === undefined ? `is not ${what}` : undefined,
  ) as Schema.Schema<A, unknown>;

/** A field that is taken as absent if it cannot be read. */
const hint = <A>(read: (value: unknown) => A | undefined) =>
  Schema.optionalWith(readBy(read), { exact: true });

/** The kinds of field that an engine's map is made of. */
export const field = {
  needed,
  hint,
  postNumber: needed(numberOf, "a post number"),
  text: hint(textOf),
  amount: hint(amountOf),
  yesNo: hint(isOn),
  /** What a poster wrote. Taking a broken value as absent would be a false edit. */
  written: Schema.optionalWith(
    needed(
      (value) =>
        textOf(value) ??
        (value && typeof value === "object" ? undefined : null),
      "text",
    ),
    { exact: true },
  ),
  /** One that cannot be read makes the post odd, not the file removed. */
  files: <A, I>(file: Schema.Schema<A, I>) =>
    Schema.optional(
      Schema.NullOr(
        Schema.Array(file.annotations({ message: () => "is not a file" })),
      ),
    ),
};

/** What an engine makes of a record. Details that are undefined are left out. */
export type PostFields = Parameters<typeof makePost>[0];

/** Reads a post, or keeps it raw, as `id`, with the reason why it cannot be read. */
export const decodePost = <A, I>(
  schema: Schema.Schema<A, I>,
  raw: unknown,
  read: (wire: A, record: WireRecord) => PostFields,
  { record, id } = { record: recordOf(raw), id: numberOf(recordOf(raw).id) },
): PostSnapshot => {
  const wire = Schema.decodeUnknownEither(schema)(record);
  if (Either.isLeft(wire)) {
    const [issue] = ParseResult.ArrayFormatter.formatErrorSync(wire.left);
    return oddPost(raw, `"${issue?.path.join(".")}" ${issue?.message}`, id);
  }
  const fields = read(wire.right, record);
  const details = fields.details && detailsOf(fields.details);
  return makePost(Object.assign(fields, { raw, details }));
};

/** A post under the engine's usual names, with the files at `key`. */
export const postRecordOf = (
  value: unknown,
  key: string,
  fields: FieldNames,
): WireRecord => {
  const record = recordOf(value, fields);
  const files = fields && listOf(record[key]);
  return files
    ? { ...record, [key]: files.map((file) => recordOf(file, fields)) }
    : record;
};

/** A public ban notice without the brackets that engines put round it. */
export const banNotice = (text: string | undefined): string | undefined =>
  text?.trim().replace(/^\((.*)\)$/s, "$1");

/** Facts without those that the site left out, so that none that is held is lost. */
export const detailsOf = (
  facts: Record<string, unknown>,
): Record<string, unknown> =>
  Object.fromEntries(
    Object.entries(facts).filter(([, value]) => value !== undefined),
  );
