import { createHash } from "node:crypto";
import type { IncomingMessage } from "node:http";
import type { SiteBoard } from "../model.ts";
import type { StandIn } from "../site.ts";
import {
  type Answer,
  addForms,
  type Faults,
  type Form,
  makeSessions,
  password,
  pruneEarly,
  readForm,
} from "../writing.ts";

/** LynxChan 2.9 as it is installed. Times are in milliseconds. */
const stock = {
  /** Between replies; between threads it is ten times as long. */
  floodTime: 10_000,
  maxRequestSize: 2 * 1024 * 1024,
  acceptedMimes: [
    ...["image/png", "image/jpeg", "image/gif", "image/bmp"],
    ...["video/webm", "video/mp4", "video/ogg", "audio/mpeg", "audio/ogg"],
  ],
  /** The board's switches. Code is on, as the read side's markup has it. */
  switches: ["allowCode"],
  captcha: false,
  bypass: false,
  banned: false,
  filter: (text: string) => text,
};

const ok = (data: unknown = null) => ({ json: { status: "ok", data } });
const error = (data: string) => ({ json: { status: "error", data } });
const sha256 = (data: string | Buffer) =>
  createHash("sha256").update(data).digest("hex");

/** Trimmed, then cut without a word. */
const field = (form: Form, name: string, most: number) =>
  form.get(name)?.trim().slice(0, most) || undefined;

/** Once one file is described, those that are not are dropped. */
const filesOf = (form: Form) => {
  const hashes = form.all("fileSha256");
  const described = hashes.flatMap((hash, at) => {
    const file = form.files.find(({ bytes }) => sha256(bytes) === hash);
    const spoiler = Boolean(form.all("fileSpoiler")[at]);
    return file ? { ...file, name: form.all("fileName")[at], spoiler } : [];
  });
  return hashes.length > 0 ? described : form.files;
};

/** The accounts are `admin` (root), `owner` and `user`. None is exempt from anything. */
export const acceptPosts = (site: StandIn, given = {}) => {
  const rules: typeof stock & Faults = { ...stock, ...given };
  const sessions = makeSessions("hash");
  const floodEnds = { thread: 0, reply: 0 };
  const refers = ({ headers }: IncomingMessage) =>
    URL.canParse(headers.referer) &&
    new URL(headers.referer).host === headers.host;

  const objection = (form: Form, board: SiteBoard, opens: boolean) => {
    if (rules.captcha) return "Wrong answer or expired captcha.";
    const left = floodEnds[opens ? "thread" : "reply"] - Date.now();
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
    if (form.files.some(({ mime }) => !rules.acceptedMimes.includes(mime)))
      return "A file had a format that is not allowed by the server.";
  };

  const post = (form: Form, opens: boolean): Answer => {
    if (form.size > rules.maxRequestSize)
      return error("Request size limit exceeded or invalid request.");
    if (rules.banned) return { json: { status: "banned", data: {} } };
    if (rules.bypass) return { json: { status: "bypassable" } };
    const board = site.boards.get(form.get("boardUri"));
    if (!board) return error("Board not found.");
    const said = objection(form, board, opens);
    if (said) return error(said);
    const { maxMessageLength = 4096, maxFileCount = 3 } = board.settings;
    const [name, secret] = (field(form, "name", 32) ?? "").split("#");
    const made = site.post(board.id, {
      thread: opens ? undefined : Number(form.get("threadId")),
      text: rules.filter(field(form, "message", +maxMessageLength) ?? ""),
      name: name || undefined,
      trip: secret ? `!${sha256(secret).slice(0, 6)}` : undefined,
      email: field(form, "email", 64),
      subject: field(form, "subject", 128),
      // Surplus files and unreadable pictures are dropped without a word.
      files: filesOf(form)
        .slice(0, +maxFileCount)
        .filter(
          ({ mime, real }) => !mime.startsWith("image/") || real === mime,
        ),
    });
    floodEnds[opens ? "thread" : "reply"] =
      Date.now() + rules.floodTime * (opens ? 10 : 1);
    if (opens && rules.switches.includes("early404"))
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

  const staffPages = {
    "changeThreadSettings.js": (form: Form, account: string) => {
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
    "boardManagement.js": (_, account: string, query: URLSearchParams) => {
      const board = site.boards.get(query.get("boardUri"));
      if (!board) return error("Board not found.");
      if (account === "user")
        return error("You are not allowed to manage this board.");
      return ok({
        settings: rules.switches,
        maxThreadCount: board.threadLimit,
        autoSageLimit: board.bumpLimit,
        acceptedMimes: rules.acceptedMimes,
      });
    },
    "globalSettings.js": (_, account: string) => {
      if (account !== "admin")
        return error("You are not allowed to edit the global settings.");
      const [board] = site.boards.values();
      return ok({
        maxThreadCount: board.threadLimit,
        autoSageLimit: board.bumpLimit,
        maxRequestSizeMB: rules.maxRequestSize / 1024 / 1024,
        floodTimerSec: rules.floodTime / 1000 || 10,
        disableFloodCheck: rules.floodTime === 0,
        bypassMode: rules.bypass ? 2 : 0,
        forceCaptcha: rules.captcha,
      });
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
    if (name === "newThread.js") return post(form, true);
    if (name === "replyThread.js") return post(form, false);
    if (posted && !refers(request))
      return error("Your referral doesn't match the host.");
    const account = sessions.of(request);
    if (!account) return { status: 302, headers: { location: "/login.html" } };
    return staffPages[name]?.(form, account, url.searchParams);
  });
  return { rules, sessions, board: { threadLimit: 50, bumpLimit: 500 } };
};
