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
import { jschan } from "./read.ts";
import { makeSettings } from "./settings.ts";

/** jschan 1.7 as it is installed. Times are in milliseconds. */
const stock = {
  floodTime: 5000,
  floodTimeSame: 120_000,
  /** How long the queue takes to rebuild a catalog. */
  cacheTime: 0,
  now: Date.now,
  replyLimit: 1000,
  early404: true,
  uniqueFiles: false,
  /** For visitors: staff who post through `modpost` have none. */
  captcha: false,
  bypass: false,
  banned: false,
  filter: (text: string) => text,
};

const stockBoard = { threadLimit: 200, bumpLimit: 500 };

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

const knownTypes =
  /^(image\/(p?jpeg|a?png|bmp|gif|webp)|video\/(mpeg|quicktime|mp4|webm|x-matroska)|audio\/((x-)?flac|mp3|mpeg|ogg|wave?|vnd\.wave))$/;

const toLogin = { status: 302, headers: { location: "/login.html" } };
const sha256 = (data: string | Buffer) =>
  createHash("sha256").update(data).digest("hex");

/** The accounts are `admin`, `owner` and `user`; only the first is exempt from floods. */
export const acceptPosts = (site: StandIn, given = {}) => {
  const rules: typeof stock & Faults = { ...stock, ...given };
  const sessions = makeSessions("connect.sid");
  const settings = makeSettings(site, rules);
  const recent: Array<{ at: number; marks: string[] }> = [];
  const tokenOf = ({ headers }: IncomingMessage) =>
    sha256(headers.cookie ?? "").slice(0, 16);
  const marksOf = (form: Form) =>
    [
      form.get("message"),
      ...form.files.map(({ bytes }) => sha256(bytes)),
    ].filter(Boolean);

  const invalid = (form: Form, board: SiteBoard) => {
    const own = settings.of(board.id);
    const { maxFiles = 5, maxReplyMessageLength: most = 20_000 } =
      board.settings;
    const text = form.get("message")?.trim() ?? "";
    const opens = !form.get("thread");
    if (!text && form.files.length === 0)
      return "Posts must include a message or file";
    if (form.files.length > +maxFiles)
      return `Too many files. Max files per post is ${maxFiles}`;
    if (opens && board.settings.forceThreadSubject && !form.get("subject"))
      return "Threads must include a subject";
    if (opens && board.settings.forceThreadFile && form.files.length === 0)
      return "Threads must include a file";
    if (!opens && own.force_reply_file && form.files.length === 0)
      return "Replies must include a file";
    const least = own[`min_${opens ? "thread" : "reply"}_message_length`];
    if (text && text.length < +least)
      return `${opens ? "Thread" : "Reply"} messages must be ${least}-${most} characters`;
    if (text.length > +most)
      return `Message must be ${most} characters or less`;
    const long = ["name", "subject", "email"].find(
      (name) => form.get(name)?.length > 100,
    );
    return long && `The ${long} must be 100 characters or less`;
  };

  const objection = (form: Form, board: SiteBoard, account?: string) => {
    if (form.size > +settings.site.global_limits_post_files_size_max)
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
      const time = same ? rules.floodTimeSame : rules.floodTime;
      // It compares whole seconds.
      return (
        time > 0 &&
        Math.floor(at / 1000) >= Math.floor((rules.now() - time) / 1000)
      );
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
      if (!knownTypes.test(mime))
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
    const own = settings.of(board.id);
    const mode = rules.captcha ? 2 : +own.captcha_mode;
    if (mode > (form.get("thread") ? 1 : 0) && !staff)
      return refusal(403, "Incorrect captcha answer");
    const refused = objection(form, board, account);
    if (refused) return refused;
    const [name, secret] = (form.get("name") ?? "").trim().split("#");
    recent.push({ at: rules.now(), marks: marksOf(form) });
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
        spoiler:
          (!staff || !!own.user_post_spoiler) &&
          form.all("spoiler").includes(sha256(bytes)),
      })),
    });
    settings.count(board.id, made.no === made.thread);
    if (made.no === made.thread && rules.early404) {
      const fraction = +settings.site.early_404_fraction;
      pruneEarly(site, board.id, Math.ceil(board.threadLimit / fraction));
    }
    const redirect = `/${board.id}/${staff ? "manage/" : ""}thread/${made.thread}.html#${made.no}`;
    return { made, json: { postId: made.no, redirect } };
  };

  const act = (form: Form, board: SiteBoard): Answer => {
    const checked = site.find(board.id, Number(form.get("checkedposts")));
    if (form.get("spoiler"))
      for (const file of checked.files) file.spoiler = true;
    const thread = site.thread(board.id, checked.thread);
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

  const catalogPage = (board: SiteBoard) => ({
    html: liveThreads(board)
      .map(
        ({ no, posts, sticky }) =>
          `<div class="catalog-tile" data-post-id="${no}" data-replies="${posts.length - 1}">${sticky ? '<img src="/file/sticky.png">' : ""}</div>`,
      )
      .join(""),
  });

  const saves: number[] = [];
  const saveBoard = (
    form: Form,
    { id }: SiteBoard,
    account: string,
  ): Answer => {
    const values = valuesSent(form, settings.of(id));
    const most = settings.site.global_limits_thread_limit_max;
    if (!values.thread_limit || values.thread_limit > most) {
      const errors = [`Threads Limit must be 10-${most}`];
      return { status: 400, json: { title: titles[400], errors } };
    }
    saves.push(rules.now());
    if (account !== "admin" && rules.now() - saves.at(-4) < 60_000) {
      const error =
        "You are changing settings too quickly, please wait a minute and try again";
      return { status: 429, json: { title: "Ratelimited", error } };
    }
    settings.set(values, id);
    return { json: { title: "Success" } };
  };

  const noRight = refusal(403, "No Permission");
  type Page = (form: Form, isRoot: boolean) => Answer;
  const sitePages: Record<string, Page> = {
    "mypermissions.html": (_, isRoot) => ({
      html: `<input type="checkbox" name="permission_bit_5"${isRoot ? " checked" : ""} disabled>`,
    }),
    "globalmanage/settings.html": (_, isRoot) =>
      isRoot
        ? { html: formHtml("/forms/global/settings", settings.siteForm()) }
        : noRight,
    "forms/global/settings": (form, isRoot) => {
      if (isRoot) settings.set(valuesSent(form, settings.siteForm()));
      return isRoot ? { json: { title: "Success" } } : noRight;
    },
    "forms/create": (form, isRoot) => {
      if (!isRoot) return refusal(403, "Incorrect captcha answer");
      site.addBoard(form.get("uri"), {
        ...stockBoard,
        title: form.get("name"),
      });
      return { status: 302, headers: { location: `/${form.get("uri")}/` } };
    },
  };

  addForms(site, rules, async ({ pathname }, request) => {
    const path = pathname.slice(site.root.length);
    const account = sessions.of(request);
    if (path === "csrf.json")
      return account ? { json: { token: tokenOf(request) } } : toLogin;
    if (path === "forms/login") return logIn(await readForm(request));
    if (Object.hasOwn(sitePages, path)) {
      const form = await readForm(request);
      return account ? sitePages[path](form, account === "admin") : toLogin;
    }
    const [, id, action] =
      /^forms\/board\/(\w+)\/(\w+)$/.exec(path) ??
      /^(\w+)\/(manage\/\w+)\.html$/.exec(path) ??
      [];
    const board = site.boards.get(id);
    if (!board) return undefined;
    const form = await readForm(request);
    if (rules.banned && !action.startsWith("manage"))
      return { status: 403, json: { bans: [{ reason: "Spam" }] } };
    if (action === "post") return post(form, board, account);
    if (!account) return toLogin;
    if (account === "user") return noRight;
    if (action === "manage/catalog") return catalogPage(board);
    if (action === "manage/settings") {
      const most = {
        thread_limit: settings.site.global_limits_thread_limit_max,
      };
      return {
        html: formHtml(`/forms/board/${id}/settings`, settings.of(id), most),
      };
    }
    if (form.get("_csrf") !== tokenOf(request))
      return { status: 403, json: { error: "Invalid CSRF token" } };
    if (action === "settings") return saveBoard(form, board, account);
    return action === "modpost"
      ? post(form, board, account, true)
      : act(form, board);
  });
  cachePages(site, jschan, rules, /^\w+\/catalog\.json$/);
  return { rules, sessions, settings, board: stockBoard };
};
