import { createHash } from "node:crypto";
import type { IncomingMessage } from "node:http";
import { liveThreads, type SiteBoard } from "../model.ts";
import type { StandIn } from "../site.ts";
import {
  type Answer,
  addForms,
  cachePages,
  type Faults,
  type Form,
  formHtml,
  makeSessions,
  password,
  pruneEarly,
  readForm,
  valuesSent,
} from "../writing.ts";
import { lynxchan } from "./read.ts";
import { makeSettings } from "./settings.ts";

/** LynxChan 2.9 as it is installed. Times are in milliseconds. */
const stock = {
  /** Between replies; between threads it is ten times as long. */
  floodTime: 10_000,
  cacheTime: 15_000,
  /** An account's requests in a minute. */
  authenticationLimit: 120,
  alwaysSignRole: false,
  captcha: false,
  bypass: false,
  banned: false,
  filter: (text: string) => text,
  now: Date.now,
};

const ok = (data: unknown = null) => ({ json: { status: "ok", data } });
const error = (data: string) => ({ json: { status: "error", data } });
const sha256 = (data: string | Buffer) =>
  createHash("sha256").update(data).digest("hex");

/** Trimmed, then cut without a word. */
const field = (form: Form, name: string, most: number) =>
  form.get(name)?.trim().slice(0, most) || undefined;

/** Once one file is described, those that are not are dropped. */
const filesOf = (form: Form): Form["files"] => {
  const hashes = form.all("fileSha256");
  const described = hashes.flatMap((hash, at) => {
    const file = form.files.find(({ bytes }) => sha256(bytes) === hash);
    const spoiler = Boolean(form.all("fileSpoiler")[at]);
    return file ? { ...file, name: form.all("fileName")[at], spoiler } : [];
  });
  return hashes.length > 0 ? described : form.files;
};

/** It makes no thumbnail of these, and then drops them without a word. */
const isUnreadable = ({ mime, real, bytes }: Form["files"][number]) =>
  mime.startsWith("image/") &&
  (real !== mime ||
    mime === "image/bmp" ||
    (mime === "image/png" && !bytes.includes("IEND")));

/** The accounts are `admin` (root), `owner` and `user`. None is exempt from anything. */
export const acceptPosts = (site: StandIn, given = {}) => {
  const rules: typeof stock & Faults = { ...stock, ...given };
  const sessions = makeSessions("hash");
  const settings = makeSettings(site, rules, given);
  const floodEnds = { thread: 0, reply: 0 };
  const requests = new Map<string, { count: number; ends: number }>();
  const isOverLimit = (account: string) => {
    if (!(rules.now() < requests.get(account)?.ends))
      requests.set(account, { count: 0, ends: rules.now() + 60_000 });
    return ++requests.get(account).count > rules.authenticationLimit;
  };
  const refers = ({ headers }: IncomingMessage) =>
    URL.canParse(headers.referer) &&
    new URL(headers.referer).host === headers.host;

  const objection = (form: Form, board: SiteBoard, opens: boolean) => {
    const own = settings.of(board.id);
    if (rules.captcha || +own.captchaMode > (opens ? 0 : 1))
      return "Wrong answer or expired captcha.";
    if (
      opens &&
      settings.countOf(board.id).threads >= (+own.hourlyThreadLimit || Infinity)
    )
      return "This board is locked for thread creation because it exceeded its hourly limit for thread creation. Try again later.";
    const left = floodEnds[opens ? "thread" : "reply"] - rules.now();
    if (left > 0)
      return `Flood detected, wait ${Math.ceil(left / 1000)} more seconds.`;
    const thread = board.threads.get(Number(form.get("threadId")));
    if (!opens && !thread) return "Thread not found.";
    if (thread?.locked || thread?.archived)
      return "You cannot reply to a locked thread.";
    if (thread?.posts.length > board.bumpLimit * 2 && !thread.cyclic)
      return "This thread has reached its limit and is auto-locked.";
    const text = form.get("message")?.trim();
    if (opens && !text)
      return "Blank parameter: message, the parameter is not present.";
    if (!text && form.files.length === 0)
      return "Either a message or a file is required.";
    if (
      form.files.length > 0 &&
      settings.files() + form.files.length > +settings.site.fileLimit
    )
      return "The site has reached its total file capacity.";
    const types = `${own.acceptedMimes || settings.site.acceptedMimes}`;
    if (form.files.some(({ mime }) => !types.split(",").includes(mime)))
      return "A file had a format that is not allowed by the server.";
  };

  const post = (form: Form, opens: boolean, account?: string): Answer => {
    if (form.size > +settings.site.maxRequestSizeMB * 1024 * 1024)
      return error("Request size limit exceeded or invalid request.");
    if (rules.banned) return { json: { status: "banned", data: {} } };
    if (rules.bypass) return { json: { status: "bypassable" } };
    const board = site.boards.get(form.get("boardUri"));
    if (!board) return error("Board not found.");
    const said = objection(form, board, opens);
    if (said) return error(said);
    const own = settings.of(board.id);
    const { maxMessageLength, maxFileCount } = settings.published(board);
    const wasFull = liveThreads(board).length >= board.threadLimit;
    const [name, secret] = (field(form, "name", 32) ?? "").split("#");
    const made = site.post(board.id, {
      thread: opens ? undefined : Number(form.get("threadId")),
      text: rules.filter(field(form, "message", +maxMessageLength) ?? ""),
      name: (!own.forceAnonymity && name) || undefined,
      capcode: account && rules.alwaysSignRole ? "Board owner" : undefined,
      trip: secret ? `!${sha256(secret).slice(0, 6)}` : undefined,
      email: field(form, "email", 64),
      subject: field(form, "subject", 128),
      // Surplus files and unreadable pictures are dropped without a word.
      files: filesOf(form)
        .slice(0, +maxFileCount)
        .filter((file) => !isUnreadable(file)),
    });
    floodEnds[opens ? "thread" : "reply"] =
      rules.now() + rules.floodTime * (opens ? 10 : 1);
    settings.count(board.id, opens);
    if (opens && wasFull && own.early404)
      pruneEarly(site, board.id, Math.floor(board.threadLimit / 3));
    return { made, ...ok(made.no) };
  };

  const logIn = (form: Form): Answer => {
    const name = form.get("login");
    const known = ["admin", "owner", "user"].includes(name);
    if (!known || form.get("password") !== password)
      return error("Login failed.");
    const cookies = [`login=${name}`, sessions.begin(name)];
    return { ...ok(), headers: { "set-cookie": cookies } };
  };

  const manages = (account: string) =>
    account === "owner" ||
    (account === "admin" && settings.site.allowGlobalBoardModeration);
  const denied = error("You are not allowed to manage this board.");
  const notRoot = error("You are not allowed to edit the global settings.");

  type Page = (form: Form, account: string, query: URLSearchParams) => Answer;
  const staffPages: Record<string, Page> = {
    "changeThreadSettings.js": (form, account) => {
      if (account === "user")
        return error(
          "You are not allowed to change thread settings in this board.",
        );
      site.setFlags(form.get("boardUri"), Number(form.get("threadId")), {
        sticky: Boolean(form.get("pin")),
        locked: Boolean(form.get("lock")),
        cyclic: Boolean(form.get("cyclic")),
      });
      return ok();
    },
    "mod.js": (_, account, query) => {
      const board = site.boards.get(query.get("boardUri"));
      if (!board) return error("Board not found.");
      if (account === "user") return denied;
      const path = query.has("threadId")
        ? `res/${query.get("threadId")}`
        : (query.get("page") ?? 1);
      const page = lynxchan.read(
        site,
        `${board.id}/${path}.json`,
        new URLSearchParams(),
      );
      return page && "body" in page
        ? ok({ ...JSON.parse(`${page.body()}`), ...settings.published(board) })
        : error("Thread not found.");
    },
    "boardManagement.js": (_, account, query) => {
      const board = site.boards.get(query.get("boardUri"));
      if (!board) return error("Board not found.");
      if (!manages(account)) return denied;
      const values = { boardUri: board.id, ...settings.of(board.id) };
      return query.has("json")
        ? ok(settings.managed(board))
        : { html: formHtml("/setBoardSettings.js", values) };
    },
    "setBoardSettings.js": (form, account) => {
      if (!manages(account)) return denied;
      const uri = form.get("boardUri");
      settings.set(valuesSent(form, settings.of(uri)), uri);
      return ok();
    },
    "globalSettings.js": (_, account) =>
      account === "admin" ? ok(settings.global()) : notRoot,
    "saveGlobalSettings.js": (form, account) => {
      if (account !== "admin") return notRoot;
      if (form.get("password") !== password) return error("Login failed.");
      settings.set(valuesSent(form, settings.siteForm()));
      return ok();
    },
    "mediaManagement.js": () =>
      ok({ pages: 1, media: Array(settings.files()).fill({}) }),
    "account.js": (_, __, query) => {
      const { alwaysSignRole } = rules;
      return query.has("json")
        ? ok({ settings: alwaysSignRole ? ["alwaysSignRole"] : [] })
        : {
            html: formHtml("/changeAccountSettings.js", {
              alwaysSignRole,
              password: "",
            }),
          };
    },
    "changeAccountSettings.js": (form) => {
      if (form.get("password") !== password)
        return error("Incorrect password.");
      rules.alwaysSignRole = Boolean(form.get("alwaysSignRole"));
      return ok();
    },
  };

  addForms(site, rules, async (url, request) => {
    const name = url.pathname.slice(site.root.length);
    const posted = request.method === "POST";
    if (!posted && !Object.hasOwn(staffPages, name)) return undefined;
    const form = await readForm(request);
    if (posted && !form.multipart)
      return error("Request size limit exceeded or invalid request.");
    if (name === "login.js") return logIn(form);
    const account = sessions.of(request);
    const over = account && isOverLimit(account);
    // Over the limit, a post is taken as a visitor's.
    if (/^(new|reply)Thread\.js$/.test(name))
      return post(form, name === "newThread.js", over ? undefined : account);
    if (posted && !refers(request))
      return error("Your referral doesn't match the host.");
    if (account && !over)
      return staffPages[name]?.(form, account, url.searchParams);
    if (!url.searchParams.has("json"))
      return { status: 302, headers: { location: "/login.html" } };
    return error(
      over
        ? "You have exceeded the maximum limit of authentications, wait before trying again."
        : "Invalid account.",
    );
  });
  cachePages(site, lynxchan, rules, /^\w+\/(catalog|\d+|res\/\d+)\.json$/);
  return {
    rules,
    sessions,
    settings,
    board: { threadLimit: 50, bumpLimit: 500 },
  };
};
