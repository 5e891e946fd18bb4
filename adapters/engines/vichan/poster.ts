import { randomBytes } from "node:crypto";
import * as Effect from "effect/Effect";
import {
  type BumpError,
  fillPath,
  type Outcome,
  type Poster,
  type Reply,
  type Session,
  type SiteClient,
} from "../../../core/index.ts";
import { layerLimits } from "../../../core/writing.ts";
import { composeFor } from "../../kit/drafts/compose.ts";
import { withoutQuotes } from "../../kit/drafts/files.ts";
import { controlsOf } from "../../kit/imageboard/controls.ts";
import {
  fileRefused,
  inSession,
  jsonOf,
  loggedOut,
  positive,
  postedNumber,
  refusals,
  stopAt,
  tooLarge,
  unanswered,
  wordsOf,
} from "../../kit/imageboard/posting.ts";
import { render } from "./render.ts";
import { changesFor, defaults, settingNames } from "./settings.ts";
import {
  createBoard,
  formAt,
  hideFiles,
  logIn,
  setFlags,
  settable,
} from "./staff.ts";

const occurrences = (text: string, pattern: RegExp): string[] =>
  text.match(pattern) ?? [];

/** Staff may type any length, but 20 links, and HTML that fits its column. */
const fits = (typed: string): boolean => {
  const urls = occurrences(typed, /(?:https?|ftp|irc):\/\/\S+/g);
  const html =
    Buffer.byteLength(typed + urls.join("")) +
    (urls.length + occurrences(typed, />>/g).length) * 160 +
    occurrences(typed, /\n|\*\*|''|==/g).length * 32 +
    occurrences(typed, /[&<>"'\t]/g).length * 8;
  return urls.length <= 20 && html < 60_000;
};

const captchaOff =
  "set $config['captcha']['provider'] and $config['simple_spam'] to false for the port";

const walls: ReadonlyArray<readonly [RegExp, string, string]> = [
  [/verification|captcha|answer the question/i, "wants a captcha", captchaOff],
  [/look like a bot|looks automated/i, "takes bump for a bot", captchaOff],
  [
    /is listed in/i,
    "has this address on a blocklist",
    "add it to $config['dnsbl_exceptions']",
  ],
  [
    /referer/i,
    "refuses bump's Referer",
    "set $config['referer_match'] to false",
  ],
  [/muted/i, "has muted this address", "turn off $config['robot_enable']"],
];

const refusalOf = refusals({
  wait: /throttled|^flood detected|hourly thread limit/i,
  locked: /thread locked/i,
  full: /reached its maximum/i,
  gone: /thread specified does not/i,
  duplicate: /already exists/i,
  tooLarge: /file size|too big|upload failure|too many images/i,
  unfit: /file extension|invalid image|image format|webm|MIME type/i,
});

const overPhpLimit = (said: string) =>
  fileRefused(
    `${tooLarge} for PHP's upload_max_filesize or post_max_size`,
    said,
  );

const outcomeOf = (
  client: SiteClient,
  reply: Reply,
): Effect.Effect<Outcome | typeof loggedOut, BumpError> => {
  const answer = jsonOf(reply);
  const id = postedNumber(answer.id);
  if (id) return Effect.succeed({ kind: "posted", id });
  if (answer.banned)
    return stopAt(client, "has banned this address", "lift the ban");
  // PHP throws away a form that is too large, with its wish for JSON.
  if (/didn.{1,6}t make a post/.test(reply.text))
    return Effect.succeed(overPhpLimit("You didn't make a post."));
  if (answer.error === undefined) return unanswered(reply);
  // The links in 5.2.1's messages are malformed.
  const said = wordsOf(String(answer.error).replaceAll("href=>", "href="));
  if (reply.status >= 500) return Effect.succeed({ kind: "crashed", said });
  if (/upload failure.*code 1\b/i.test(said))
    return Effect.succeed(overPhpLimit(said));
  if (/not a mod/i.test(said)) return Effect.succeed(loggedOut);
  const wall = walls.find(([pattern]) => pattern.test(said));
  return wall
    ? stopAt(client, `${wall[1]} ("${said}")`, wall[2])
    : Effect.succeed(refusalOf(said));
};

export const poster: Poster = {
  createBoard,
  open: Effect.fnUntraced(function* (client, request) {
    const { board } = request;
    yield* logIn(client);
    const index = fillPath("{board}/index.html", { board });
    const { form, page } = yield* formAt(client, index);
    const controls = controlsOf(form);
    // Only an admin is offered raw HTML, and only an admin has no flood timer,
    // whose 10 s are counted in whole seconds.
    const interval = controls.has("raw") ? 0 : 11_000;
    // Such a version has fields against bots, and on PHP 8.1 escapes the marks for bold.
    const old = controls.has("hash") && !/<\/a> 5\.[2-9]/.test(page);
    const files = positive(/init_file_selector\((\d+)\)/.exec(form)?.[1]);
    const known = layerLimits(
      {
        ...defaults,
        interval,
        emphasis: old ? false : undefined,
        ...(client.settings.portLimits?.postSize && { fileSize: undefined }),
      },
      { files },
      client.settings,
    );
    const { limits } = known;
    const length = (name: string, most: number) =>
      form === "" || controls.has(name) ? most : 0;
    // A captcha that is hidden is asked only of some addresses.
    const hasCaptcha =
      /g-recaptcha|h-captcha|captcha_text|simple_spam/.test(form) &&
      !form.includes('id="captcha" style="display: none');

    /** The engine checks the button's label, which sites change. */
    const labels = new Map([
      [true, controls.get("post")?.value ?? "New Topic"],
    ]);
    const labelFor = Effect.fnUntraced(function* (thread: string | undefined) {
      const opens = thread === undefined;
      if (!opens && !labels.has(opens)) {
        const path = fillPath("{board}/res/{thread}.html", { board, thread });
        const reply = yield* formAt(client, path);
        const button = controlsOf(reply.form).get("post");
        if (button?.value) labels.set(opens, button.value);
      }
      return labels.get(opens) ?? "New Reply";
    });

    const submit: Session["submit"] = Effect.fnUntraced(
      function* (draft, uploads) {
        const { thread, fields } = draft;
        const { text = "", ...poster } = fields;
        const multipart = [
          ...Object.entries({
            board,
            ...(thread && { thread }),
            ...poster,
            body: text,
            // Without one, anybody could delete the post. Older versions take 20 characters.
            password: randomBytes(12).toString("base64url"),
            post: yield* labelFor(thread),
            mod: "1",
            json_response: "1",
            no_country: "on",
            ...(draft.files[0]?.spoiler && { spoiler: "on" }),
          }),
          ...uploads.map(
            (file, at) => [at ? `file${at + 1}` : "file", file] as const,
          ),
        ];
        const headers = { referer: new URL(index, client.root()).href };
        const attempt = Effect.flatMap(
          client.send("post.php", { headers, body: { multipart } }),
          (reply) => outcomeOf(client, reply),
        );
        return yield* inSession(client, logIn(client), attempt);
      },
    );

    const session: Session = {
      ...known,
      settingNames,
      wall: hasCaptcha
        ? {
            message: stopAt(client, "wants a captcha, of staff too", captchaOff)
              .message,
            threadsOnly: true,
          }
        : undefined,
      settleTime: 5000,
      clockStep: 1000,
      compose: composeFor(
        {
          limits,
          render: (body) => render(body, { ...limits, old }),
          fits,
          lengths: {
            name: length("name", 35),
            email: length("email", 30),
            subject: length("subject", 100),
            replySubject: length("subject", 100),
          },
          emailLength: (email) => email.replace(/[ &<>"']/g, "&#039;").length,
          needsText: { thread: true, reply: true },
          needsFile: { thread: true },
          spoilers: "post",
          upload: withoutQuotes,
        },
        request,
      ),
      submit,
      // The form is no guide: lainchan offers a spoiler that it then ignores.
      hideFiles: hideFiles(client, board),
      changesFor: changesFor(limits),
      flags: { settable, set: setFlags(client, board) },
    };
    return session;
  }),
};
