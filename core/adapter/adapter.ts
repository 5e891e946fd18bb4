import * as Context from "effect/Context";
import * as Effect from "effect/Effect";
import { type BumpError, failure } from "../base/error.ts";
import { didYouMean } from "../base/suggest.ts";
import type { Settings } from "../config/schema.ts";
import type { ReplyHeaders, SiteClient } from "./client.ts";
import type { Format } from "./exporter.ts";
import type { Importer } from "./importer.ts";
import type { PagesOf } from "./pages.ts";
import type { Poster } from "./poster.ts";

/** What an engine asks of its guests, beyond one rate. */
export interface Manners {
  /** Lower rates for some paths. `--rate 0` lifts these too. */
  readonly limits?: ReadonlyArray<{ path: RegExp; rate: number }>;
  /** What a stock site allows an account that posts. A rate given as a number replaces it. */
  readonly staffRate?: number;
  /** Milliseconds of silence that an error status calls for, if any. */
  readonly backOff?: (
    status: number,
    headers: ReplyHeaders,
    text: string,
  ) => number | undefined;
}

/** One engine. A plugin's default export is one of these. */
export interface Adapter {
  /** The `engine` of sites.json. */
  readonly name: string;
  /** Names of forks and dialects that mean this adapter. */
  readonly aliases?: ReadonlyArray<string>;
  /** Settings that suit the engine, for the site at `root`. */
  readonly defaults?: (root: string) => Settings;
  readonly manners?: Manners;
  readonly importer: Importer;
  /** For the redirects of a site that moves from or to this engine. */
  readonly pages?: PagesOf;
  /** Where sites name their pages freely: the thread path that one was found to use. */
  readonly threadPage?: (
    site: Pick<SiteClient, "settings" | "recall">,
    board: string,
  ) => Effect.Effect<string | undefined, BumpError>;
  readonly formats?: ReadonlyArray<Format>;
  /** Loaded only for a port. */
  readonly poster?: () => Promise<Poster>;
}

/** The engines and formats at hand: those built in, and plugins. */
export class Adapters extends Context.Tag("bump/Adapters")<
  Adapters,
  {
    /** In the order that detection tries them. */
    readonly engines: ReadonlyArray<Adapter>;
    readonly formats: ReadonlyArray<Format>;
  }
>() {}

const namesOf = (adapter: Adapter) => [
  adapter.name,
  ...(adapter.aliases ?? []),
];

export const adapterNamed = (
  name: string,
): Effect.Effect<Adapter, BumpError, Adapters> =>
  Effect.flatMap(Adapters, ({ engines }) => {
    const found = engines.find((adapter) =>
      namesOf(adapter).includes(name.toLowerCase()),
    );
    if (found) return Effect.succeed(found);
    const names = engines.flatMap(namesOf);
    return failure(
      "config",
      `There is no engine "${name}".${didYouMean(name, names)} The engines are ${names.join(", ")}.`,
    );
  });

export const formatNamed = (
  name: string,
): Effect.Effect<Format, BumpError, Adapters> =>
  Effect.flatMap(Adapters, ({ formats }) => {
    const found = formats.find((format) => format.name === name.toLowerCase());
    if (found) return Effect.succeed(found);
    const names = formats.map((format) => format.name);
    return failure(
      "usage",
      `There is no format "${name}".${didYouMean(name, names)} The formats are ${names.join(", ")}.`,
    );
  });
