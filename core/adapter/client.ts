import * as Effect from "effect/Effect";
import type { BumpError } from "../base/error.ts";
import type { LayeredSettings, Site } from "../config/layers.ts";

/** What makes the next request for the same address conditional. */
export interface Validators {
  readonly etag?: string;
  readonly lastModified?: string;
  /** For what is read from several pages: the importer's own record of them. */
  readonly pages?: string;
}

export type Fetched<A> =
  | { readonly kind: "ok"; readonly value: A; readonly validators?: Validators }
  | { readonly kind: "unchanged" }
  /** 404 or 410. `note` is the site's word on it, such as where it moved. */
  | {
      readonly kind: "absent";
      readonly note?: string;
      /** The site says that moderators removed it. */
      readonly removed?: boolean;
    };

export type Fetching<A> = Effect.Effect<Fetched<A>, BumpError>;

export type ReplyHeaders = Readonly<
  Record<string, string | string[] | undefined>
>;

export interface Reply {
  readonly status: number;
  /** After redirects. */
  readonly url: string;
  /** By lower-case name. */
  readonly headers: ReplyHeaders;
  readonly text: string;
}

export interface GetOptions {
  readonly since?: Validators;
  /** Like configured headers, these go only to the site's own addresses. */
  readonly headers?: Readonly<Record<string, string>>;
  /** Statuses to hand back as `ok`, where they would be a failure. One that asks for a pause still is. */
  readonly accept?: ReadonlyArray<number>;
  /** A page, which lives at the site's address even if `apiUrl` is set. */
  readonly page?: boolean;
}

/** A file in a multipart form. It is streamed, never held in memory. */
export interface Upload {
  readonly filename: string;
  readonly type: string;
  readonly size: number;
  readonly open: Effect.Effect<AsyncIterable<Uint8Array>, BumpError>;
}

export interface SendOptions {
  /** POST if there is a body, else GET. */
  readonly method?: "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?:
    | { readonly form: ReadonlyArray<readonly [string, string]> }
    | { readonly multipart: ReadonlyArray<readonly [string, string | Upload]> }
    | { readonly json: unknown };
}

/** A note that is kept under a thread goes when that thread is purged. */
export type NoteKey =
  string | readonly [board: string, thread: string, name: string];

/**
 * An adapter's only way to a site. Rate limits, retries, time-outs, proxies,
 * credentials and size limits are behind it. A path is relative to the site.
 */
export interface SiteClient {
  readonly site: Site;
  readonly settings: LayeredSettings;
  /** The address that answered last. */
  readonly root: () => string;
  readonly get: (path: string, options?: GetOptions) => Fetching<Reply>;
  /** Like `get`. A page or cut JSON is tried again or named, never parsed. */
  readonly json: (path: string, options?: GetOptions) => Fetching<unknown>;
  /**
   * One request within a session: cookies are kept, nothing is tried twice, no
   * redirect is followed, and the reply is handed back whatever its status.
   */
  readonly send: (
    path: string,
    options?: SendOptions,
  ) => Effect.Effect<Reply, BumpError>;
  /** The value of a configured credential. It is masked in every error. */
  readonly secret: (
    name: "username" | "password" | "apiKey",
  ) => Effect.Effect<string | undefined, BumpError>;
  /** What was learnt of the site, such as its paths' era, kept across runs. */
  readonly recall: (
    key: NoteKey,
  ) => Effect.Effect<string | undefined, BumpError>;
  readonly remember: (
    key: NoteKey,
    value: string,
  ) => Effect.Effect<void, BumpError>;
}

/** Carries on with what was fetched; `unchanged` and `absent` pass through. */
export const whenFetched = <A, B>(
  fetching: Fetching<A>,
  read: (value: A) => Effect.Effect<B, BumpError>,
): Fetching<B> =>
  Effect.flatMap(
    fetching,
    (fetched): Fetching<B> =>
      fetched.kind === "ok"
        ? Effect.map(read(fetched.value), (value) => ({ ...fetched, value }))
        : Effect.succeed(fetched),
  );

/** Fills `{name}` in a path template. A value never adds a path or a query. */
export const fillPath = (
  template: string,
  values: Readonly<Record<string, string | number>>,
): string =>
  template.replace(/\{(\w+)\}/g, (whole, name: string) => {
    if (!Object.hasOwn(values, name)) return whole;
    const value = encodeURIComponent(String(values[name]).toWellFormed());
    // URL parsers resolve `..` however it is escaped, unless twice.
    return /^\.\.?$/.test(value) ? value.replaceAll(".", "%252E") : value;
  });
