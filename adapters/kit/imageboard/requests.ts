import * as Effect from "effect/Effect";
import {
  asRoot,
  type BoardInfo,
  type BumpError,
  excerpt,
  type Fetching,
  failure,
  fillPath,
  isLocalFault,
  printableUrl,
  type SiteClient,
  type Validators,
  whenFetched,
} from "../../../core/index.ts";
import { textOf } from "./wire.ts";

/** A path by the site's own template, if it has one, else by the engine's. */
export const pathsOf =
  <Name extends string>(usual: Readonly<Record<Name, string>>) =>
  (
    { paths }: { readonly paths?: Readonly<Record<string, string>> },
    name: Name,
    values: Readonly<Record<string, string | number>> = {},
  ): string =>
    fillPath(paths?.[name] ?? usual[name], values);

/** The failure of a reply that is not `what`: "a jschan thread", say. */
export const notA = (
  what: string,
  client: SiteClient,
  path: string,
  json: unknown,
): BumpError => {
  const { apiUrl = client.root() } = client.settings;
  return failure(
    "malformed",
    `${printableUrl(new URL(path, asRoot(apiUrl)))} is not ${what}: it answers ${excerpt(JSON.stringify(json), 80)}. Nothing was changed. If the site is a fork, set its "paths" and "fields" in sites.json.`,
    { status: 200 },
  );
};

/** Fetches JSON, which is a failure unless `read` makes something of it. */
export const fetchAs = <A>(
  client: SiteClient,
  path: string,
  what: string,
  read: (json: unknown) => A | undefined,
  since?: Validators,
): Fetching<A> =>
  whenFetched(client.json(path, { since }), (json) => {
    const value = read(json);
    return value === undefined
      ? notA(what, client, path, json)
      : Effect.succeed(value);
  });

/** What was fetched, or nothing if the site has no such thing. */
export const ifServed = <A>(fetching: Fetching<A>) =>
  Effect.map(fetching, (fetched) =>
    fetched.kind === "ok" ? fetched.value : undefined,
  );

/** For what a mirror can do without: only a fault on this machine is a failure. */
export const optionally = <A>(effect: Effect.Effect<A, BumpError>) =>
  Effect.catchIf(
    effect,
    (error) => !isLocalFault(error),
    () => Effect.succeed(undefined),
  );

/** A board, if it has a name that can stand in a path. */
export const boardInfo = (
  id: unknown,
  title: unknown,
  description: unknown,
): BoardInfo | undefined => {
  const name = textOf(id);
  return name === undefined || !/^(?!\.+$)[^\s/\\\p{Cc}]{1,100}$/u.test(name)
    ? undefined
    : { id: name, title: textOf(title), description: textOf(description) };
};

export interface Page<A> {
  readonly items: ReadonlyArray<A>;
  /** How many pages the whole list has. */
  readonly pages: number | undefined;
}

/** Reads a paged list to its end, or to a page that adds nothing to it. */
export const allPages = Effect.fnUntraced(function* <A>(
  fetchPage: (page: number) => Fetching<Page<A>>,
  idOf: (item: A) => string,
  first = 1,
) {
  const items = new Map<string, A>();
  for (let number = first; ; number++) {
    const page = yield* ifServed(fetchPage(number));
    const before = items.size;
    for (const item of page?.items ?? []) items.set(idOf(item), item);
    if (items.size === before || number >= (page?.pages ?? 0))
      return [...items.values()];
  }
});
