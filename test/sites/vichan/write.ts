import { createHash } from "node:crypto";
import type { IncomingMessage } from "node:http";
import mime from "mime";
import { liveFiles } from "../model.ts";
import type { StandIn } from "../site.ts";
import {
  type Answer,
  addForms,
  type Faults,
  type Form,
  makeSessions,
  password,
  readForm,
} from "../writing.ts";

/** vichan 5.2.1 as it is installed. Times are in milliseconds. */
const stock = {
  floodTime: 10_000,
  floodTimeSame: 120_000,
  now: Date.now,
  /** PHP's. */
  uploadMaxFilesize: 2 * 1024 * 1024,
  postMaxSize: 8 * 1024 * 1024,
  /** 20 up to 5.1.5, and on lainchan. */
  passwordLength: Infinity,
  /** lainchan shows the box whatever `spoilerImages` is, and drops a file over PHP's limit. */
  lainchan: false,
  maxImages: 1,
  maxFilesize: 10 * 1024 * 1024,
  allowedExt: ["jpg", "jpeg", "bmp", "gif", "png", "webp"],
  allowedExtFiles: [] as string[],
  rejectRepost: true,
  spoilerImages: false,
  replyHardLimit: 0,
  buttons: ["New Topic", "New Reply"],
  captcha: false,
  banned: false,
  /** A word filter. */
  filter: (text: string) => text,
  /** A filter that refuses a post. */
  forbidden: undefined as RegExp | undefined,
};

const stockBoard = { threadLimit: 100, bumpLimit: 250 };

const flags = {
  sticky: "sticky",
  lock: "locked",
  cycle: "cyclic",
  bumplock: "bumpLocked",
};

const md5 = (data: string | Buffer) =>
  createHash("md5").update(data).digest("hex");

/** Of a post's one file, or of the hashes of its several. */
const fileHash = (files: Array<{ bytes: Buffer }>) => {
  const hashes = files.map(({ bytes }) => md5(bytes));
  return hashes.length > 1 ? md5(hashes.join("")) : hashes[0];
};

const extensionOf = ({ name }) => name.split(".").at(-1).toLowerCase();

const loginPage = (complaint = "") => ({
  html: `${complaint && `<h2>${complaint}</h2>`}<form method="post"><input name="username"><input type="submit" name="login" value="Continue"></form>`,
});

/** The accounts are `admin` and `mod`; only the first is exempt from floods. */
export const acceptPosts = (site: StandIn, given = {}) => {
  const rules: typeof stock & Faults = { ...stock, ...given };
  const sessions = makeSessions("mod");
  const recent: Array<{ at: number; text: string }> = [];

  const formHtml = (board: string, thread?: number, account?: string) =>
    `<form name="post" enctype="multipart/form-data" action="${site.root}post.php" method="post"><input type="hidden" name="board" value="${board}"><input type="text" name="name"><input type="text" name="email"><input type="text" name="subject"><input type="submit" name="post" value="${rules.buttons[thread ? 1 : 0]}" />${rules.spoilerImages || rules.lainchan ? '<input id="spoiler" name="spoiler" type="checkbox">' : ""}${rules.lainchan ? '<input type="hidden" name="hash">' : ""}<textarea name="body"></textarea>${rules.captcha ? "<input class='captcha_text' type='text' name='captcha_text'>" : ""}<input type="file" name="file"><script>init_file_selector(${rules.maxImages});</script>${account === "admin" ? '<input type="checkbox" name="raw">' : ""}</form>`;
  site.form = formHtml;

  const objectionToFiles = ({ files }: Form, board: string) => {
    if (files.some(({ bytes }) => bytes.length > rules.uploadMaxFilesize))
      return 'Upload failure (file #1): Error code 1. Refer to <a href=>"http://php.net/manual/en/features.file-upload.errors.php">http://php.net/manual/en/features.file-upload.errors.php</a>; post discarded.';
    const size = files.reduce((sum, { bytes }) => sum + bytes.length, 0);
    if (size > rules.maxFilesize)
      return `Maximum file size: ${rules.maxFilesize} bytes<br>Your file's size: ${size} bytes`;
    if (files.length > rules.maxImages)
      return "You have attempted to upload too many images!";
    for (const file of files) {
      const extension = extensionOf(file);
      if (rules.allowedExtFiles.includes(extension)) continue;
      if (!rules.allowedExt.includes(extension))
        return "Unknown file extension.";
      if (file.real !== mime.getType(extension)) return "Invalid image.";
    }
    const twin = [...site.board(board).posts.values()].find(
      (post) =>
        files.length > 0 && fileHash(liveFiles(post)) === fileHash(files),
    );
    if (twin && rules.rejectRepost)
      return `That file <a href=>"${site.root}mod.php?/${board}/res/${twin.thread}.html">already exists</a>!`;
  };

  const objectionToText = (form: Form, account?: string) => {
    const text = form.get("body");
    if (text.trim() === "") return "The body was too short or empty.";
    for (const [name, most] of Object.entries({
      name: 35,
      email: 40,
      subject: 100,
      password: rules.passwordLength,
    })) {
      if ([...(form.get(name) ?? "")].length > most)
        return `The ${name} field was too long.`;
    }
    if (!account && text.length > 1800) return "The body was too long.";
    if (!account && text.split("\n").length > 100)
      return "Your post contains too many lines!";
    if (text.match(/https?:\/\/\S/g)?.length > 20)
      return "Too many links; flood detected.";
    if (rules.forbidden?.test(text)) return "None of that, please.";
    const floods = recent.some(
      (one) =>
        rules.now() - one.at <
        (one.text === text ? rules.floodTimeSame : rules.floodTime),
    );
    if (floods && account !== "admin") return "Posting throttled by filter.";
  };

  const objection = (
    form: Form,
    request: IncomingMessage,
    account?: string,
  ) => {
    const board = site.boards.get(form.get("board"));
    const no = form.get("thread");
    if (!board) return "Invalid board!";
    if (rules.captcha) return "You seem to have mistyped the verification.";
    if (form.get("post") !== rules.buttons[no ? 1 : 0])
      return "You look like a bot.";
    if (!request.headers.referer?.startsWith(site.boardUrl(board.id)))
      return "Your browser sent an invalid or no HTTP referer.";
    if (form.get("mod") && !account) return "You are not a mod…";
    const thread = board.threads.get(Number(no));
    if (no && !thread) return "Thread specified does not exist.";
    if (thread?.locked && !account)
      return "Thread locked. You may not reply at this time.";
    if (rules.replyHardLimit && thread?.posts.length > rules.replyHardLimit)
      return "Thread has reached its maximum reply limit.";
    if (!no && form.files.length === 0) return "You must upload an image.";
    return objectionToText(form, account) ?? objectionToFiles(form, board.id);
  };

  const crashAt = (form: Form) => {
    const text = form.get("body");
    if (/!([-+]?\d+)?d[-+]?\d+/i.test(text))
      return "Error: Call to undefined function inline_dice_roll_markup()";
    const html = text.replace(/[&<>]/g, "&amp;").replaceAll("\n", "<br/>");
    if (Buffer.byteLength(html) > 65_535 || form.get("email")?.length > 30)
      return "PDOException: SQLSTATE[22001]: String data, right truncated";
  };

  const post = async (request: IncomingMessage): Promise<Answer> => {
    const form = await readForm(request);
    if (rules.lainchan)
      form.files = form.files.filter(
        ({ bytes }) => bytes.length <= rules.uploadMaxFilesize,
      );
    if (form.size > rules.postMaxSize)
      return { status: 400, html: "<h2>You didn't make a post.</h2>" };
    if (rules.banned) return { json: { error: true, banned: true } };
    // The cookie alone exempts nothing.
    const account = form.get("mod") ? sessions.of(request) : undefined;
    const error = objection(form, request, account);
    if (error) return { json: { error } };
    const crash = crashAt(form);
    if (crash)
      return {
        status: 500,
        json: { error: `Caught fatal error: Uncaught ${crash}` },
      };
    const board = form.get("board");
    const [name, secret] = (form.get("name") ?? "").split("#");
    const spoiler = rules.spoilerImages && form.get("spoiler") !== undefined;
    const text = form.get("body");
    recent.push({ at: rules.now(), text });
    const made = site.post(board, {
      thread: Number(form.get("thread")) || undefined,
      text: text === "0" ? "" : rules.filter(text),
      name: name || undefined,
      trip: secret === undefined ? undefined : `!${md5(secret).slice(0, 10)}`,
      email: form.get("email") || undefined,
      subject: form.get("subject") || undefined,
      files: form.files.map(({ name, bytes }) => ({ name, bytes, spoiler })),
      // The engine keeps whole seconds.
      time: Math.floor(site.now() / 1000) * 1000,
    });
    const redirect = `${site.root}${account ? "mod.php?/" : ""}${board}/index.html`;
    return { made, json: { redirect, noko: false, id: String(made.no) } };
  };

  const logIn = async (request: IncomingMessage): Promise<Answer> => {
    const form = await readForm(request);
    if (sessions.of(request))
      return { html: '<a href="?/logout/0">Logout</a>' };
    const name = form.get("username");
    const known = ["admin", "mod"].includes(name) && form.get("login");
    if (!known || form.get("password") !== password)
      return loginPage("Invalid username and/or password.");
    const cookie = sessions.begin(name);
    return { status: 303, headers: { location: "?/", "set-cookie": cookie } };
  };

  const moderate = (path: string, account: string): Answer => {
    const [, board, action, last, ...rest] = path.split("/");
    const file = action === "spoiler" ? rest.splice(0, 1) : [];
    const [token] = rest;
    if (!site.boards.has(board))
      return { status: 400, html: "<h2>Invalid board!</h2>" };
    if (action === "index.html" || action === "res")
      return { html: formHtml(board, Number.parseInt(last, 10), account) };
    const link = [board, action, last, ...file].join("/");
    const right = md5(link + account).slice(0, 8);
    if (token === undefined)
      return {
        html: `<a href="?/${link}/${right}">Click to proceed to ?/${link}</a>`,
      };
    if (token !== right) {
      const html =
        "<h2>Invalid security token! Please go back and try again.</h2>";
      return { status: 400, html };
    }
    const flag = flags[action.replace("un", "")];
    const acted = site.find(board, Number(last));
    for (const at of file) acted.files[Number(at)].spoiler = true;
    site.setFlags(
      board,
      acted.thread,
      flag && { [flag]: !action.includes("un") },
    );
    return { status: 303, headers: { location: `?/${board}/index.html` } };
  };

  const newBoard = async (
    request: IncomingMessage,
    account: string,
  ): Promise<Answer> => {
    if (account !== "admin")
      return {
        status: 400,
        html: "<h2>You don't have permission to do that.</h2>",
      };
    const form = await readForm(request);
    if (form.get("token") !== "0a1b2c3d")
      return { html: '<input type="hidden" name="token" value="0a1b2c3d">' };
    site.addBoard(form.get("uri"), { ...stockBoard, title: form.get("title") });
    return { status: 303, headers: { location: "?/" } };
  };

  addForms(site, rules, ({ pathname, search }, request) => {
    const posted = request.method === "POST";
    if (pathname === `${site.root}post.php` && posted) return post(request);
    if (pathname !== `${site.root}mod.php`) return undefined;
    const account = sessions.of(request);
    if (account && search === "?/new-board") return newBoard(request, account);
    if (posted) return logIn(request);
    return account ? moderate(search.slice(1), account) : loginPage();
  });
  return { rules, sessions, board: stockBoard };
};
