import { promisify } from "node:util";
import { gzip } from "node:zlib";
import { HttpServerRequest } from "@effect/platform/HttpServerRequest";
import * as Response from "@effect/platform/HttpServerResponse";
import * as Cause from "effect/Cause";
import * as Effect from "effect/Effect";
import * as Option from "effect/Option";
import type * as Scope from "effect/Scope";
import { linkedAssets, policy } from "../../adapters/formats/html/assets.ts";
import { firstTab } from "../../adapters/formats/html/board-heading.ts";
import { errorPage } from "../../adapters/formats/html/frame.ts";
import { html } from "../../adapters/formats/html/markup.ts";
import type { Setting } from "../../adapters/formats/html/setting.ts";
import { boards } from "../../core/archive/tables.ts";
import { type BumpError, failure } from "../../core/base/error.ts";
import { excerpt, toJson } from "../../core/base/printable.ts";
import { warn } from "../../core/base/reporter.ts";
import type { Board } from "../../core/model/board.ts";
import { assetPath, viewerLinks, withQuery } from "./addresses.ts";
import { choicesIn } from "./choices.ts";
import { isSameOrigin, prefersJson, weightOf } from "./headers.ts";
import { oldAnswer } from "./old-addresses.ts";
import { sitesAt } from "./own-sites.ts";
import { type Audience, absent, type Page, type Visit } from "./route.ts";
import { findRoute, makeRoutes, pagePath } from "./routes.ts";
import { uploadedFile } from "./upload.ts";

const guards = {
  "content-security-policy": policy({
    "style-src": "'self'",
    "script-src": "'self'",
    "img-src": "'self'",
    "media-src": "'self'",
    "connect-src": "'self'",
    "form-action": "'self'",
    "frame-ancestors": "'none'",
  }),
  "x-content-type-options": "nosniff",
  "referrer-policy": "no-referrer",
  "cross-origin-resource-policy": "same-origin",
  "cache-control": "private, no-cache",
};

/** A request, read as far as any answer to it needs. */
const askedIn = (request: HttpServerRequest) => {
  const [, path = "", search] = /^([^?]*)(.*)$/s.exec(request.url) ?? [];
  const query = new URLSearchParams(search);
  const choices = choicesIn(query, request.cookies);
  const json = path.endsWith(".json") || prefersJson(request.headers.accept);
  return { path, query, ...choices, json, hasOldAddresses: false };
};
type Asked = ReturnType<typeof askedIn>;

/** A page costs no more for boards beyond these. A link to one leads to its catalog. */
const knownBoards = boards.list([], { limit: 1000 }).pipe(
  // The page that tells of a broken archive needs none.
  Effect.catchAllCause(() => Effect.succeed<Board[]>([])),
);

const settingFor = (
  asked: Asked,
  audience: Audience,
  page: Page,
  known: ReadonlyArray<Board>,
): Setting => {
  const query = Object.fromEntries(asked.query);
  const path = pagePath(asked.path);
  const links = page.links ?? viewerLinks();
  return {
    head: linkedAssets(assetPath),
    links: {
      ...links,
      board: (ref) => {
        const board = known.find(
          ({ site, id }) => id === ref.board && site === ref.site,
        );
        return board ? links.tab?.(ref, firstTab(board)) : links.board(ref);
      },
    },
    boards: known,
    hasOldAddresses: asked.hasOldAddresses,
    isOwner: audience.isOwner,
    choosing: asked.choosing,
    footer:
      page.status === undefined &&
      html`<a href="${withQuery(path === "/" ? "/index.json" : `${path}.json`, query)}">JSON</a>`,
  };
};

const pageResponse = Effect.fnUntraced(function* (
  asked: Asked,
  audience: Audience,
  page: Page,
) {
  const { headers } = yield* HttpServerRequest;
  const text = asked.json
    ? toJson(page.json(page.links ?? viewerLinks()))
    : page.html(settingFor(asked, audience, page, yield* knownBoards));
  // Only a public viewer has readers beyond this machine.
  const packed =
    !audience.isOwner && weightOf(headers["accept-encoding"], "gzip") > 0;
  const bytes = packed
    ? yield* Effect.promise(() => promisify(gzip)(text, { level: 3 }))
    : Buffer.from(text);
  return Response.uint8Array(bytes, {
    status: page.location ? 302 : (page.status ?? 200),
    contentType: `${asked.json ? "application/json" : "text/html"}; charset=utf-8`,
    headers: {
      vary: "Accept, Accept-Encoding, Cookie",
      ...(page.location && { location: page.location }),
      ...(packed && { "content-encoding": "gzip" }),
    },
  }).pipe(Response.unsafeSetCookies(asked.cookies));
});

const problemPage = (
  status: number,
  heading: string,
  error: { readonly reason: string; readonly message: string },
): Page => ({
  status,
  html: (setting) => errorPage(setting, heading, error.message),
  json: () => ({ error: { reason: error.reason, message: error.message } }),
});

const problemFor = Effect.fnUntraced(function* (
  cause: Cause.Cause<BumpError>,
  asked: Asked,
  audience: Audience,
) {
  const error = Option.getOrUndefined(Cause.failureOption(cause));
  if (error?.reason === "not-found") return problemPage(404, "Not here", error);
  if (error?.reason === "usage")
    return problemPage(400, "Not understood", error);
  const told =
    error?.message ??
    `This is a fault in bump; please report it.\n${Cause.pretty(cause)}`;
  yield* warn(`The viewer could not serve ${excerpt(asked.path)}: ${told}`);
  return problemPage(500, "Something went wrong", {
    reason: error?.reason ?? "bug",
    message: audience.isOwner
      ? told
      : "This cannot be shown just now. The archive's log says why.",
  });
});

/** Answers every request that reaches the viewer. */
export const viewerApp = (
  audience: Audience,
  isOwnHost: (header: string | undefined) => boolean,
  scope: Scope.Scope,
  chosenSite?: string,
) => {
  const routes = makeRoutes(scope);
  const ownAnswer = Effect.fnUntraced(function* (asked: Asked, visit: Visit) {
    const found = yield* Effect.try({
      try: () => findRoute(routes, asked.path),
      catch: () => failure("usage", "The address has a broken % escape."),
    });
    if (found === undefined) return yield* absent("page at this address");
    const { route, names } = found;
    const named = {
      ...visit,
      name: (parameter: string) => names.get(parameter) ?? "",
    };
    return "page" in route
      ? yield* pageResponse(asked, audience, yield* route.page(named))
      : yield* route.bytes(named);
  });
  const routed = Effect.fnUntraced(function* (asked: Asked) {
    const request = yield* HttpServerRequest;
    const { headers, url, method } = request;
    const { path, query, json } = asked;
    const visit: Visit = {
      ...audience,
      name: () => "",
      path: pagePath(path),
      query,
      headers,
      json,
      upload:
        method === "POST" ? (most) => uploadedFile(request, most) : undefined,
    };
    const sites = yield* sitesAt(headers.host ?? "", chosenSite);
    if (sites.length === 0) return yield* ownAnswer(asked, visit);
    const own = ownAnswer({ ...asked, hasOldAddresses: true }, visit);
    const old = oldAnswer(sites, url, visit);
    // These pages are never absent, and would hide a board named search or `/?res=4`.
    if (/^\/(?:search\/?)?$/.test(path) && !query.has("q"))
      return (yield* old) ?? (yield* own);
    return yield* Effect.catchIf(
      own,
      ({ reason }) => reason === "not-found",
      (error) =>
        Effect.flatMap(old, (answer) =>
          answer ? Effect.succeed(answer) : error,
        ),
    );
  });
  const answered = Effect.fnUntraced(function* (request: HttpServerRequest) {
    if (!isOwnHost(request.headers.host)) {
      return Response.text(
        "This viewer does not answer to that host name. Its owner can allow the name with --allow-host.\n",
        { status: 403 },
      );
    }
    const asked = askedIn(request);
    const takesFile = routes.some(
      (one) => "upload" in one && one.path === pagePath(asked.path),
    );
    const methods = ["GET", "HEAD", ...(takesFile ? ["POST"] : [])];
    if (!methods.includes(request.method)) {
      const headers = { allow: methods.join(", ") };
      return Response.text("The viewer is read-only.\n", {
        status: 405,
        headers,
      });
    }
    if (request.method === "POST" && !isSameOrigin(request.headers)) {
      return Response.text("Only the viewer's own pages may send a file.\n", {
        status: 403,
      });
    }
    // Work for a reader who has left is dropped.
    return yield* Effect.catchAllCause(
      Effect.interruptible(routed(asked)),
      (cause) =>
        Cause.isInterruptedOnly(cause)
          ? Effect.interrupt
          : Effect.flatMap(problemFor(cause, asked, audience), (page) =>
              pageResponse(asked, audience, page),
            ),
    );
  });
  return Effect.map(Effect.flatMap(HttpServerRequest, answered), (response) =>
    Response.setHeaders(response, { ...guards, ...response.headers }),
  );
};
