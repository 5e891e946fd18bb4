import type { IncomingMessage, ServerResponse } from "node:http";
import { buffer } from "node:stream/consumers";
import { fileTypeFromBuffer } from "file-type";
import { liveThreads, type NewFile, type SitePost } from "./model.ts";
import { escapeQuoted } from "./replies.ts";
import type { Engine, StandIn } from "./site.ts";

/** Every account has this password. */
export const password = "correct horse";

export interface Answer {
  status?: number;
  headers?: Record<string, string | string[]>;
  json?: unknown;
  html?: string;
  /** The post that the request made. */
  made?: SitePost;
}

export const readForm = async (request: IncomingMessage) => {
  const body = await buffer(request);
  const type = request.headers["content-type"];
  const data =
    body.length > 0
      ? await new Response(body, {
          headers: { "content-type": type },
        }).formData()
      : new FormData();
  const files: Array<NewFile & { field: string; real?: string }> = [];
  for (const [field, value] of data) {
    if (typeof value === "string") continue;
    const bytes = Buffer.from(await value.arrayBuffer());
    const real = (await fileTypeFromBuffer(bytes))?.mime;
    files.push({ field, name: value.name, mime: value.type, bytes, real });
  }
  return {
    get: (name: string) => (data.get(name) ?? undefined) as string | undefined,
    all: (name: string) => data.getAll(name) as string[],
    files,
    size: body.length,
    multipart: type?.startsWith("multipart/") ?? false,
  };
};

export type Form = Awaited<ReturnType<typeof readForm>>;

/** Logins, by the value of one cookie. */
export const makeSessions = (cookie: string) => {
  const accounts = new Map<string, string>();
  return {
    begin: (account: string) => {
      const key = crypto.randomUUID();
      accounts.set(key, account);
      return `${cookie}=${key}; path=/`;
    },
    of: ({ headers }: IncomingMessage) =>
      accounts.get(
        new RegExp(`${cookie}=([\\w-]+)`).exec(headers.cookie ?? "")?.[1],
      ),
    endAll: () => accounts.clear(),
  };
};

/** Deletes the short threads below the first `after`, as `early404` does. */
export const pruneEarly = (site: StandIn, board: string, after: number) => {
  for (const thread of liveThreads(site.board(board)).slice(after)) {
    if (thread.posts.length <= 5 && !thread.sticky)
      site.deleteThread(board, thread.no);
  }
};

/** A form's settings. A boolean is a box to tick. */
export type Values = Record<string, string | number | boolean>;

export const formHtml = (action: string, values: Values, most = {}) =>
  `<form action="${action}" method="post">${Object.entries(values)
    .map(([name, value]) =>
      typeof value === "boolean"
        ? `<input type="checkbox" name="${name}"${action.includes("forms/") ? ' value="true"' : ""}${value ? " checked" : ""}>`
        : `<input name="${name}" value="${escapeQuoted(`${value}`)}"${name in most ? ` max="${most[name]}"` : ""}>`,
    )
    .join("")}<input type="submit" value="Save"></form>`;

/** What engines make of a form: whatever is left out is cleared. */
export const valuesSent = (form: Form, like: Values): Values =>
  Object.fromEntries(
    Object.entries(like).map(([name, was]) => {
      const sent = form.get(name) ?? "";
      if (typeof was === "boolean") return [name, sent !== ""];
      return [name, /^\d+$/.test(sent) ? Number(sent) : sent];
    }),
  );

/** Serves the paths that match as they were, for `cacheTime` after each was built. */
export const cachePages = (
  site: StandIn,
  engine: Engine,
  rules: { cacheTime: number; now: () => number },
  paths: RegExp,
) => {
  const built = new Map<string, { at: number; body: string | Buffer }>();
  site.routes.push(({ url, method }, response) => {
    const path = url.slice(site.root.length);
    if (!rules.cacheTime || method !== "GET" || !paths.test(path)) return false;
    if (!(rules.now() - built.get(path)?.at < rules.cacheTime)) {
      const fresh = engine.read(site, path, new URLSearchParams());
      if (!fresh || !("body" in fresh)) return false;
      built.set(path, { at: rules.now(), body: fresh.body() });
    }
    response.writeHead(200, { "content-type": "application/json" });
    response.end(built.get(path).body);
    return true;
  });
};

/** What a test can do to the way that a site answers. */
export interface Faults {
  /** Runs once a post is stored. If it gives true, no reply is sent. */
  afterPost?: (post: SitePost) => unknown;
}

/** Adds an engine's forms to a site. `answer` gives nothing for other addresses. */
export const addForms = (
  site: StandIn,
  faults: Faults,
  answer: (
    url: URL,
    request: IncomingMessage,
  ) => Promise<Answer | undefined> | Answer | undefined,
) =>
  site.routes.push(async (request, response: ServerResponse) => {
    const given = await answer(new URL(request.url, site.url), request);
    if (given === undefined) return false;
    if (given.made && (await faults.afterPost?.(given.made)) === true) {
      request.socket.destroy();
      return true;
    }
    const type = "json" in given ? "application/json" : "text/html";
    response
      .writeHead(given.status ?? 200, {
        "content-type": `${type}; charset=utf-8`,
        ...given.headers,
      })
      .end("json" in given ? JSON.stringify(given.json) : given.html);
    return true;
  });
