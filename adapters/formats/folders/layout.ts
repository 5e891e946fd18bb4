import * as Effect from "effect/Effect";
import { type BumpError, failure } from "../../../core/base/error.ts";
import { excerpt } from "../../../core/base/printable.ts";
import { matchesFile } from "../../../core/query/match.ts";
import { readQuery } from "../../../core/query/parse.ts";
import { fields, type Subject } from "./fields.ts";
import { render } from "./render.ts";
import { fieldsIn, parseTemplate, partsOf, type Template } from "./template.ts";

export const defaultTemplate =
  '{site}/{board}/threads/{subject|text|"thread":max(60)}_{thread}';

/** Where things go, each as the names along its path. */
export interface Layout {
  readonly threadFolder: (subject: Subject) => string[];
  readonly file: (subject: Subject) => string[];
}

const parse = (text: string) =>
  Effect.try({
    try: () => parseTemplate(text),
    catch: (cause) => cause as BumpError,
  });

const uses = (template: Template, names: ReadonlyArray<string>): boolean =>
  fieldsIn(template).some((field) =>
    names.some((name) => fields[name] === field),
  );

/** Whether the template ends in a file's name, and not in a folder's. */
const namesFile = (template: Template): boolean =>
  uses(partsOf(template).at(-1) ?? [], [
    "filename",
    "stem",
    "ext",
    "sha256",
    "md5",
    "index",
  ]);

const variesByFile = (template: Template): boolean =>
  fieldsIn(template).some((field) => field.of === "file");

/** The leading folders that all of a thread's files share, down to its own. */
const threadPart = (template: Template): Template | undefined => {
  const parts = partsOf(template).slice(
    0,
    namesFile(template) ? -1 : undefined,
  );
  const own = parts.findIndex((part) => uses(part, ["thread"]));
  const leading = parts.slice(0, own + 1).flatMap((part) => [...part, "/"]);
  const shared = fieldsIn(leading).every((field) => field.of === "thread");
  return own >= 0 && shared ? leading : undefined;
};

const readRoute = Effect.fnUntraced(function* (rule: string) {
  const at = rule.lastIndexOf("->");
  const [query, folder] = [rule.slice(0, at).trim(), rule.slice(at + 2).trim()];
  if (at === -1 || query === "" || folder === "") {
    return yield* failure(
      "usage",
      `The route "${excerpt(rule)}" is not of the form "query -> folder".`,
    );
  }
  return { query: yield* readQuery(query), template: yield* parse(folder) };
});

/** Reads `--template` and `--route`. */
export const readLayout = Effect.fnUntraced(function* (
  text: string,
  rules: ReadonlyArray<string>,
) {
  const template = yield* parse(text);
  const routes = yield* Effect.forEach(rules, readRoute);
  const forThreads = !variesByFile(template);
  const threadTemplate = forThreads
    ? template
    : (threadPart(template) ?? parseTemplate(defaultTemplate));
  const ownName = parseTemplate("{filename}");
  const threadFolder = ({ thread, post }: Subject) =>
    render(threadTemplate, { thread, post: thread.posts[0] ?? post });
  const usualPlace = (subject: Subject): string[] => {
    if (namesFile(template)) return render(template, subject);
    const folder = forThreads
      ? [...threadFolder(subject), "media"]
      : render(template, subject);
    return [...folder, ...render(ownName, subject)];
  };
  const layout: Layout = {
    threadFolder,
    file: (subject) => {
      const { thread, post, file } = subject;
      const route = routes.find(({ query }) =>
        matchesFile(query, thread, post, file),
      );
      if (route === undefined) return usualPlace(subject);
      const names = render(route.template, subject);
      return namesFile(route.template)
        ? names
        : [...names, ...usualPlace(subject).slice(-1)];
    },
  };
  return layout;
});
