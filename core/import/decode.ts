import * as Either from "effect/Either";
import { ArrayFormatter } from "effect/ParseResult";
import * as Schema from "effect/Schema";
import { type BumpError, failure } from "../base/error.ts";
import { shapeOf } from "../base/json-shape.ts";
import { excerpt } from "../base/printable.ts";
import {
  Header,
  layoutVersion,
  maxRecordBytes,
  SiteHeader,
  ThreadRecord,
} from "../export/pack-layout.ts";
import { Collection } from "../model/collection.ts";
import { type File, isStored } from "../model/file.ts";
import { maxStyleDepth } from "../model/text.ts";
import { identity } from "./unite-thread.ts";

export const damaged = (what: string): BumpError =>
  failure("damaged", `${what}. Nothing was imported; get another copy.`);

const maxDepth = 500;
/** No record that bump writes is so dense. */
const maxValues = maxRecordBytes / 8;

/** Deeper values would overflow the stack of whatever walks them later. */
export const isTooDeep = (value: unknown, depth = 0, styles = 0): boolean => {
  if (typeof value !== "object" || value === null) return false;
  if (depth > maxDepth || styles > 2 * maxStyleDepth) return true;
  const below = styles + Number("children" in value);
  return Object.values(value).some((one) => isTooDeep(one, depth + 1, below));
};

/** Throws `damaged` for what is not JSON of a safe depth. */
const parseJson = (path: string, bytes: Uint8Array): unknown => {
  const orNotJson = <A>(read: () => A): A =>
    Either.getOrThrowWith(Either.try(read), () =>
      damaged(`${excerpt(path)} is not JSON`),
    );
  const text = orNotJson(() =>
    new TextDecoder("utf-8", { fatal: true }).decode(bytes),
  );
  const { depth, values } = shapeOf(text);
  if (values > maxValues) throw damaged(`${excerpt(path)} has too many values`);
  const tooDeep = () => damaged(`${excerpt(path)} is nested too deeply`);
  if (depth > maxDepth) throw tooDeep();
  const value: unknown = orNotJson(() => JSON.parse(text));
  if (isTooDeep(value)) throw tooDeep();
  return value;
};

const decoder = <A, I>(schema: Schema.Schema<A, I>) => {
  // Exports print some records as they are stored, so their order is kept.
  const decode = Schema.decodeUnknownEither(schema, {
    propertyOrder: "original",
  });
  return (path: string, value: unknown): A =>
    Either.getOrThrowWith(decode(value), (error) => {
      const at = ArrayFormatter.formatErrorSync(error)[0]?.path ?? [];
      const field = excerpt(at.map(String).join(".")) || "its top";
      return damaged(`${excerpt(path)} has a wrong value at ${field}`);
    });
};

const header = decoder(Header);
const siteHeader = decoder(SiteHeader);
const versioned = decoder(Header.pick("format", "version"));
const record = decoder(ThreadRecord);

export const decodeHeader = (
  path: string,
  bytes: Uint8Array,
): Header | SiteHeader => {
  const value = parseJson(path, bytes);
  const { version } = versioned(path, value);
  if (version > layoutVersion) {
    throw failure(
      "refused",
      `it has format ${version}, and this bump reads up to format ${layoutVersion}. Upgrade bump; nothing was imported.`,
    );
  }
  return version === 2 ? siteHeader(path, value) : header(path, value);
};

const collection = decoder(Collection);

export const decodeCollection = (path: string, bytes: Uint8Array): Collection =>
  collection(path, parseJson(path, bytes));

const isCoherent = (file: File): boolean =>
  isStored(file)
    ? [file.sha256, file.md5, file.size].every((fact) => fact !== null)
    : [file.sha256, file.md5, file.size].every((fact) => fact === null) &&
      (file.thumbnail === null ||
        (file.standIn !== undefined && file.state !== "blocked"));

export const decodeRecord = (path: string, bytes: Uint8Array): ThreadRecord => {
  const thread = record(path, parseJson(path, bytes));
  const seen = new Set<string>();
  for (const post of thread.posts) {
    const place = () => `${excerpt(path)}: post ${excerpt(post.id)}`;
    if (seen.has(identity(post))) throw damaged(`${place()} is there twice`);
    seen.add(identity(post));
    if (!post.files.every(isCoherent))
      throw damaged(`${place()} has a file whose state and hashes disagree`);
  }
  return thread;
};
