import * as Effect from "effect/Effect";
import {
  type BumpError,
  failure,
  type Outcome,
  type Poster,
  type Reply,
  type Session,
  type SiteClient,
  type ThreadFlags,
} from "../../../core/index.ts";
import { composeFor } from "../../kit/drafts/compose.ts";
import {
  flagging,
  jsonOf,
  postedNumber,
  refusals,
  stopAt,
  unanswered,
  wordsOf,
} from "../../kit/imageboard/posting.ts";
import { changesFor, formsOf } from "./forms.ts";
import { render } from "./render.ts";
import { readSettings, type Settings } from "./settings.ts";
import { act, logIn, sendForm, uncached } from "./staff.ts";

const settingNames = {
  threads: "maxThreadCount",
  earlyPruning: "early404",
  replies: "autoSageLimit, doubled",
  bumps: "autoSageLimit",
  textLength: "messageLength",
  files: "maxFiles",
  postSize: "maxRequestSizeMB",
  fileSize: "maxFileSizeMB",
  types: "acceptedMimes",
  uniqueFiles: "uniqueFiles",
  code: "allowCode",
  interval: "floodTimerSec, disableFloodCheck",
};

const walls = {
  captcha: [
    "wants a captcha, of staff too",
    "set the board's captchaMode to 0, clear its autoCaptchaLimit and autoFullCaptchaLimit, and turn off the site's forceCaptcha for the port",
  ],
  bypassable: ["wants a block bypass", "set bypassMode to 0 for the port"],
  hashcash: ["wants a proof of work", "turn that off for the port"],
  banned: ["has banned this address", "lift the ban"],
  hashBan: ["has banned a file of this post", "lift that hash ban"],
  capacity: ["holds all the files that it may", "raise fileLimit"],
  hourly: ["has had its threads for this hour", "clear hourlyThreadLimit"],
  signs: [
    "would sign every post with this account's role",
    "turn off the account's alwaysSignRole",
  ],
} as const;

const captchas = [
  "visitors get a captcha for a thread (captchaMode)",
  "visitors get a captcha for a reply (captchaMode)",
];

const wall = (client: SiteClient, name: keyof typeof walls) =>
  stopAt(client, walls[name][0], walls[name][1]);

const refusalOf = refusals({
  full: /auto-locked/i,
  locked: /locked thread/i,
  gone: /thread not found/i,
  duplicate: /R9K.*file/i,
  tooLarge: /too large|larger than|size limit/i,
  unfit: /format|textboard/i,
});

const outcomeOf = (
  client: SiteClient,
  reply: Reply,
): Effect.Effect<Outcome, BumpError> => {
  const { status, data } = jsonOf(reply);
  const id = status === "ok" ? postedNumber(data) : undefined;
  if (id) return Effect.succeed({ kind: "posted", id });
  if (status === "maintenance") {
    return failure(
      "wall",
      `${client.site.name} is in maintenance. Run the command again when that is over.`,
    );
  }
  if (typeof status === "string" && Object.hasOwn(walls, status))
    return wall(client, status as keyof typeof walls);
  if (status !== "error") return unanswered(reply);
  const said = wordsOf(data);
  if (/captcha/i.test(said)) return wall(client, "captcha");
  if (/file capacity/i.test(said)) return wall(client, "capacity");
  if (/hourly limit/i.test(said)) return wall(client, "hourly");
  const seconds = /flood\D*(\d+)/i.exec(said)?.[1];
  if (seconds)
    return Effect.succeed({ kind: "wait", millis: Number(seconds) * 1000 });
  return Effect.succeed(refusalOf(said));
};

/** One form sets all three flags; any value at all turns one on. */
const setFlags = (
  client: SiteClient,
  boardUri: string,
  threadId: string,
  { sticky, locked, cyclic }: ThreadFlags,
) => {
  const fields = Object.entries({
    boardUri,
    threadId,
    ...(sticky && { pin: "true" }),
    ...(locked && { lock: "true" }),
    ...(cyclic && { cyclic: "true" }),
  });
  return act(client, "changeThreadSettings", fields, flagging(threadId));
};

const wallIn = (client: SiteClient, settings: Settings): Session["wall"] => {
  const { site, captcha, signs } = settings;
  const before = (name: keyof typeof walls, threadsOnly = false) => ({
    message: wall(client, name).message,
    threadsOnly,
  });
  if (signs) return before("signs");
  if (site?.bypassMode === "2") return before("bypassable");
  return captcha > 0 ? before("captcha", captcha === 1) : undefined;
};

export const poster: Poster = {
  open: Effect.fnUntraced(function* (client, request) {
    const { board } = request;
    yield* logIn(client);
    const forms = formsOf(client, board);
    const settings = yield* readSettings(client, board, forms);
    const { known, has, captcha, triggers } = settings;
    const { limits } = known;

    const submit: Session["submit"] = ({ thread, fields, files }, uploads) => {
      const { text = "", ...poster } = fields;
      const multipart = [
        ...Object.entries({
          boardUri: board,
          ...(thread && { threadId: thread }),
          ...poster,
          message: text,
          noFlag: "true",
        }),
        // Versions 2.2 and 2.3 know a file by its MD5, later ones by its SHA-256.
        ...files.flatMap((file) =>
          Object.entries({
            fileSha256: file.sha256,
            fileMd5: file.md5,
            fileMime: file.mime,
            fileSpoiler: file.spoiler ? "true" : "",
            fileName: file.name,
          }),
        ),
        ...uploads.map((upload) => ["files", upload] as const),
      ];
      return Effect.flatMap(
        sendForm(client, thread ? "replyThread" : "newThread", multipart),
        (reply) => outcomeOf(client, reply),
      );
    };

    const session: Session = {
      ...known,
      settingNames,
      wall: wallIn(client, settings),
      // A page can stay in the engine's cache for 15 s after a change.
      settleTime: 16_000,
      uncached: settings.listsThreads ? uncached(client, board) : undefined,
      triggers,
      restrictions: captchas.slice(0, captcha),
      forms,
      changesFor: (needs) => changesFor(settings, needs),
      compose: composeFor(
        {
          limits,
          render: (body) => render(body, { code: limits.code }),
          lengths: {
            name: has("forceAnonymity") ? 0 : 32,
            email: 64,
            subject: 128,
            replySubject: 128,
          },
          needsText: { thread: true },
          needsFile: { thread: has("requireThreadFile") },
          spoilers: "file",
        },
        request,
      ),
      submit,
      flags: {
        settable: ["sticky", "locked", "cyclic"],
        set: (thread, wanted) => setFlags(client, board, thread, wanted),
      },
    };
    return session;
  }),
};
