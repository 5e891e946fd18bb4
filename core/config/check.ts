import type { ErrorObject } from "ajv";
import {
  findNodeAtLocation,
  getNodeValue,
  type Node,
  type ParseError,
  parseTree,
  printParseErrorCode,
} from "jsonc-parser";
import { failure } from "../base/error.ts";
import { didYouMean } from "../base/suggest.ts";
import type { SitesFile } from "./schema.ts";
import { validate } from "./validator.ts";

interface Mistake {
  readonly offset: number;
  readonly text: string;
}

const syntaxMistake = ({ error, offset }: ParseError): Mistake => {
  const words = printParseErrorCode(error).replace(/\B[A-Z]/g, " $&");
  const text = `${words.toLowerCase()}. The file is JSON, with straight double quotes round keys and text.`;
  return { offset, text };
};

const repeatedKeys = (node: Node): Mistake[] => {
  const seen = new Set<unknown>();
  return (node.children ?? []).flatMap((child) => {
    const key = child.type === "property" && child.children?.[0]?.value;
    const repeated = key !== false && seen.has(key);
    seen.add(key);
    const text = `"${key}" is given twice. Keep one.`;
    const own = repeated ? [{ offset: child.offset, text }] : [];
    return [...own, ...repeatedKeys(child)];
  });
};

/** What the schema's patterns let through, and later code could not use. */
const unusable = (tree: Node, data: SitesFile): Mistake[] =>
  Object.entries(data.sites ?? {}).flatMap(([name, entry]) => {
    const offset = findNodeAtLocation(tree, ["sites", name])?.offset ?? 0;
    const addresses = [
      entry.url,
      entry.addresses,
      entry.mediaUrl,
      entry.apiUrl,
    ].flat();
    const broken = addresses.find(
      (address) => address && !URL.canParse(address),
    );
    const text = /^\.*$|[/\\\p{Cc}]/u.test(name)
      ? `sites.${name} is no name for a site. Use a word or a host, with no slash.`
      : broken &&
        `sites.${name} has the address ${broken}, whose host or port is not valid.`;
    return text ? { offset, text } : [];
  });

const expectation = (error: ErrorObject): string => {
  const { title, type, enum: choices } = error.parentSchema ?? {};
  if (choices) return `one of ${JSON.stringify(choices)}`;
  if (title === "nonEmptyString") return "text that is not empty";
  const kinds: Record<string, string> = {
    string: "text in double quotes",
    boolean: "true or false",
    array: "a list in [ ]",
    object: "an object in { }",
  };
  return title ?? kinds[type] ?? `a ${type}`;
};

const describe = (error: ErrorObject, all: ErrorObject[]): string => {
  if (error.keyword === "additionalProperties") {
    const key = String(error.params.additionalProperty);
    const known = Object.keys(error.parentSchema?.properties ?? {});
    return `is not a known key.${didYouMean(key, known)}`;
  }
  if (error.keyword === "required") {
    return `needs the key "${error.params.missingProperty}".`;
  }
  const alternatives = all.filter(
    (other) =>
      other.instancePath === error.instancePath &&
      other.keyword === error.keyword,
  );
  return `must be ${[...new Set(alternatives.map(expectation))].join(", or ")}.`;
};

/** Where a value may take several forms, only the nearest form's errors count. */
const telling = (errors: ErrorObject[]): ErrorObject[] => {
  const own = errors.filter((error) => error.keyword !== "anyOf");
  return own.filter(
    (error) =>
      error.keyword !== "type" ||
      !own.some((other) =>
        other.instancePath === error.instancePath
          ? other.keyword !== "type"
          : other.instancePath.startsWith(`${error.instancePath}/`),
      ),
  );
};

const schemaMistakes = (tree: Node, errors: ErrorObject[]): Mistake[] =>
  telling(errors).map((error, _, all) => {
    const path = error.instancePath
      .split("/")
      .slice(1)
      .map((part) => part.replaceAll("~1", "/").replaceAll("~0", "~"))
      .concat(error.params.additionalProperty ?? []);
    const node = path.reduce(
      (at, part) =>
        findNodeAtLocation(at, [at.type === "array" ? Number(part) : part]) ??
        at,
      tree,
    );
    const text = `${path.join(".") || "the file"} ${describe(error, all)}`;
    return { offset: node.offset, text };
  });

const report = (file: string, text: string, mistakes: Mistake[]) => {
  const lines = mistakes.map((mistake) => {
    const line = text.slice(0, mistake.offset).split(/\r\n?|\n/).length;
    return `${file}:${line}: ${mistake.text}`;
  });
  return failure("config", [...new Set(lines)].slice(0, 20).join("\n"));
};

/** Parses the text of a sites.json, or throws every mistake with its place. */
export const checkSitesFile = (file: string, text: string): SitesFile => {
  const errors: ParseError[] = [];
  const options = { allowTrailingComma: true, allowEmptyContent: true };
  const tree = parseTree(text, errors, options);
  if (errors[0]) throw report(file, text, [syntaxMistake(errors[0])]);
  if (tree === undefined) return {};
  const data: unknown = JSON.parse(JSON.stringify(getNodeValue(tree)));
  const repeated = repeatedKeys(tree);
  if (!validate(data)) {
    const wrong = schemaMistakes(tree, validate.errors ?? []);
    throw report(file, text, [...repeated, ...wrong]);
  }
  const mistakes = [...repeated, ...unusable(tree, data)];
  if (mistakes.length > 0) throw report(file, text, mistakes);
  return data;
};
