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

/** jschan 1.7 as it is installed. Times are in milliseconds. */
const stock = {
  floodTime: 5000,
  floodTimeSame: 120_000,
  maxRequestSize: 10 * 1024 * 1024,
  replyLimit: 1000,
  early404: true,
  uniqueFiles: false,
  /** For visitors: staff who post through `modpost` have none. */
  captcha: false,
  bypass: false,
  banned: false,
  filter: (text: string) => text,
};

const titles = {
  400: "Bad request",
  403: "Forbidden",
  409: "Conflict",
  413: "Payload Too Large",
  429: "Flood detected",
};

const refusal = (status: number, message: string, more = {}): Answer => ({
  status,
  json: { title: titles[status], message, ...more },
});

const toLogin = { status: 302, headers: { location: "/login.html" } };
const sha256 = (data: string | Buffer) =>
  createHash("sha256").update(data).digest("hex");

/** The accounts are `admin`, `owner` and `user`; only the first is exempt from floods. */
export const acceptPosts = (site: StandIn, given = {}) => {
  const rules: typeof stock & Faults = { ...stock, ...given };
  const sessions = makeSessions("connect.sid");
  const recent: Array<{ at: number; marks: string[] }> = [];
  const tokenOf = ({ headers }: IncomingMessage) =>
    sha256(headers.cookie ?? "").slice(0, 16);
  const marksOf = (form: Form) =>
    [
      form.get("message"),
      ...form.files.map(({ bytes }) => sha256(bytes)),
    ].filter(Boolean);

  const invalid = (form: Form, { settings }: SiteBoard) => {
    const { maxFiles = 5, maxReplyMessageLength: most = 20_000 } = settings;
    const text = form.get("message")?.trim() ?? "";
    const opens = !form.get("thread");
    if (!text && form.files.length === 0)
      return "Posts must include a message or file";
    if (form.files.length > +maxFiles)
      return `Too many files. Max files per post is ${maxFiles}`;
    if (opens && settings.forceThreadSubject && !form.get("subject"))
      return "Threads must include a subject";
    if (opens && settings.forceThreadFile && form.files.length === 0)
      return "Threads must include a file";
    if (text.length > +most)
      return `Message must be ${most} characters or less`;
    const long = ["name", "subject", "email"].find(
      (name) => form.get(name)?.length > 100,
    );
    return long && `The ${long} must be 100 characters or less`;
  };

  const objection = (form: Form, board: SiteBoard, account?: string) => {
    if (form.size > rules.maxRequestSize)
      return refusal(413, "Your upload was too large");
    if (rules.bypass) {
      return refusal(403, "Please complete a block bypass to continue", {
        link: { href: "/bypass.html", text: "Get block bypass" },
      });
    }
    const error = invalid(form, board);
    if (error)
      return { status: 400, json: { title: titles[400], errors: [error] } };
    const floods = recent.some(({ at, marks }) => {
      const same = marksOf(form).some((mark) => marks.includes(mark));
      return Date.now() - at < (same ? rules.floodTimeSame : rules.floodTime);
    });
    if (floods && account !== "admin")
      return refusal(
        429,
        "Please wait before making another post, or a post similar to another user",
      );
    const thread = board.threads.get(Number(form.get("thread")));
    if (form.get("thread") && !thread)
      return refusal(400, "Thread does not exist");
    if (thread?.locked && !account) return refusal(400, "Thread locked");
    if (thread?.posts.length > rules.replyLimit && !thread.cyclic)
      return refusal(400, "Thread reached reply limit");
    for (const { name, mime, real, bytes } of form.files) {
      if (rules.uniqueFiles && site.upload(sha256(bytes)))
        return refusal(
          409,
          `At least the following file is not unique: ${name}`,
        );
      if (!/^(image|video|audio)\//.test(mime))
        return refusal(400, `Mime type "${mime}" for "${name}" not allowed`);
      if (mime.startsWith("image/") && !real)
        return refusal(
          400,
          `The server failed to process "${name}". Possible unsupported or corrupt file.`,
        );
    }
  };

  const post = (
    form: Form,
    board: SiteBoard,
    account?: string,
    staff = false,
  ) => {
    if (rules.captcha && !staff)
      return refusal(403, "Incorrect captcha answer");
    const refused = objection(form, board, account);
    if (refused) return refused;
    const [name, secret] = (form.get("name") ?? "").trim().split("#");
    recent.push({ at: Date.now(), marks: marksOf(form) });
    const made = site.post(board.id, {
      thread: Number(form.get("thread")) || undefined,
      text: rules.filter(form.get("message")?.trim() ?? ""),
      name: name || undefined,
      trip: secret ? `!${sha256(secret).slice(0, 10)}` : undefined,
      email: form.get("email")?.trim() || undefined,
      subject: form.get("subject")?.trim() || undefined,
      files: form.files.map(({ name, mime, bytes }) => ({
        name: name.replaceAll(" ", "_"),
        mime,
        bytes,
        spoiler: form.all("spoiler").includes(sha256(bytes)),
      })),
    });
    if (made.no === made.thread && rules.early404)
      pruneEarly(site, board.id, Math.ceil(board.threadLimit / 3));
    const redirect = `/${board.id}/${staff ? "manage/" : ""}thread/${made.thread}.html#${made.no}`;
    return { made, json: { postId: made.no, redirect } };
  };

  const act = (form: Form, board: SiteBoard): Answer => {
    const thread = site.thread(board.id, Number(form.get("checkedposts")));
    const toggled = (name: string, now: boolean) => now !== !!form.get(name);
    site.setFlags(board.id, thread.no, {
      sticky: form.get("sticky") ? form.get("sticky") !== "0" : thread.sticky,
      locked: toggled("lock", thread.locked),
      cyclic: toggled("cyclic", thread.cyclic),
      bumpLocked: toggled("bumplock", thread.bumpLocked),
    });
    return { json: { title: "Success", messages: [] } };
  };

  const logIn = (form: Form): Answer => {
    const name = form.get("username");
    const known = ["admin", "owner", "user"].includes(name) && !form.multipart;
    if (!known || form.get("password") !== password)
      return refusal(403, "Incorrect login credentials");
    const cookie = sessions.begin(name);
    return {
      status: 302,
      headers: { location: "/account.html", "set-cookie": cookie },
    };
  };

  const settingsPage = ({ threadLimit, bumpLimit }: SiteBoard) => ({
    html: `<form><input type="number" name="thread_limit" value="${threadLimit}"><input type="number" name="reply_limit" value="${rules.replyLimit}"><input type="number" name="bump_limit" value="${bumpLimit}"><input type="checkbox" name="early404" value="true"${rules.early404 ? " checked" : ""}></form>`,
  });

  addForms(site, rules, async ({ pathname }, request) => {
    const path = pathname.slice(site.root.length);
    const account = sessions.of(request);
    if (path === "csrf.json")
      return account ? { json: { token: tokenOf(request) } } : toLogin;
    if (path === "forms/login") return logIn(await readForm(request));
    const [, id, action] =
      /^forms\/board\/(\w+)\/(\w+)$/.exec(path) ??
      /^(\w+)\/(manage)\/\w+\.html$/.exec(path) ??
      [];
    const board = site.boards.get(id);
    if (!board) return undefined;
    const form = await readForm(request);
    if (rules.banned && action !== "manage")
      return { status: 403, json: { bans: [{ reason: "Spam" }] } };
    if (action === "post") return post(form, board, account);
    if (!account) return toLogin;
    if (account === "user") return refusal(403, "No Permission");
    if (action === "manage") return settingsPage(board);
    if (form.get("_csrf") !== tokenOf(request))
      return { status: 403, json: { error: "Invalid CSRF token" } };
    return action === "modpost"
      ? post(form, board, account, true)
      : act(form, board);
  });
  return { rules, sessions, board: { threadLimit: 200, bumpLimit: 500 } };
};
