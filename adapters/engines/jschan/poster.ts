import * as Effect from "effect/Effect";
import {
  type BumpError,
  fillPath,
  type Outcome,
  type Poster,
  type Reply,
  type Session,
  type SiteClient,
  type ThreadFlags,
} from "../../../core/index.ts";
import { composeFor } from "../../kit/drafts/compose.ts";
import { withoutQuotes } from "../../kit/drafts/files.ts";
import {
  flagging,
  jsonOf,
  positive,
  postedNumber,
  refusals,
  stopAt,
  unanswered,
} from "../../kit/imageboard/posting.ts";
import { changesFor, formsOf } from "./forms.ts";
import { render } from "./render.ts";
import { declaredTypes, readSettings } from "./settings.ts";
import {
  asStaff,
  complaintIn,
  createBoard,
  formHeaders,
  listThreads,
} from "./staff.ts";

const settingNames = {
  threads: "Thread Limit",
  earlyPruning: "Early 404",
  replies: "Reply Limit",
  bumps: "Bump Limit",
  textLength: "Max Thread and Reply Message Length",
  files: "Max Files",
  postSize: "the site's file size limit",
  types: "the allowed file types",
  interval: "the site's flood timers, which global staff do not have",
};

/** The engine links no more quotes than this in one post. */
const fits = (typed: string): boolean =>
  new Set(typed.match(/>>(?:>\/\w+\/)?\d+/g)).size <= 25;

const forbidden = (client: SiteClient, reply: Reply, said: string) => {
  if (jsonOf(reply).bans)
    return stopAt(client, "has banned this address", "lift the ban");
  if (reply.text.includes("/bypass"))
    return stopAt(
      client,
      "wants a block bypass",
      "turn off Block Bypass in the global settings",
    );
  return /captcha/i.test(said)
    ? stopAt(
        client,
        "wants a captcha",
        "set the board's Captcha Mode to none and its PPH and TPH triggers to 0",
      )
    : stopAt(
        client,
        `forbids the post ("${said}")`,
        "allow this account and address to post",
      );
};

const refusalOf = refusals({
  locked: /thread locked/i,
  full: /reply limit/i,
  gone: /thread does not exist/i,
  duplicate: /file.* unique/i,
  unfit: /mime type|failed to process|resolution|too many files/i,
});

const outcomeOf = (
  client: SiteClient,
  reply: Reply,
): Effect.Effect<Outcome, BumpError> => {
  const answer = jsonOf(reply);
  const id = postedNumber(answer.postId);
  if (id) return Effect.succeed({ kind: "posted", id });
  const said = complaintIn(answer);
  if (reply.status === 403 && (said || answer.bans))
    return forbidden(client, reply, said ?? "");
  if (said && /replies must include a file/i.test(said))
    return stopAt(
      client,
      "wants a file with every reply",
      "turn off Force Reply Files",
    );
  return said && [400, 409].includes(reply.status)
    ? Effect.succeed(refusalOf(said))
    : unanswered(reply);
};

/** `sticky` is set to a level. The others toggle, so only a change is sent. */
const actionsFor = (wanted: ThreadFlags, current: ThreadFlags) => {
  const differs = (name: keyof ThreadFlags) => wanted[name] !== current[name];
  return {
    ...(differs("sticky") && { sticky: wanted.sticky ? "1" : "0" }),
    ...(differs("locked") && { lock: "1" }),
    ...(differs("cyclic") && { cyclic: "1" }),
    ...(differs("bumpLocked") && { bumplock: "1" }),
  };
};

export const poster: Poster = {
  createBoard,
  open: Effect.fnUntraced(function* (client, request) {
    const { board } = request;
    const staff = yield* asStaff(client);
    const forms = formsOf(client, staff, board);
    const settings = yield* readSettings(client, staff, board);
    const { known, open, own, floods } = settings;
    const pathOf = (form: string) =>
      fillPath("forms/board/{board}/{form}", { board, form });
    const act = (post: string, actions: object, what: string) =>
      staff.act(
        pathOf("modactions"),
        Object.entries({ checkedposts: post, ...actions }),
        what,
      );
    // With this off, the engine drops the spoilers of staff without a word.
    const takesSpoilers = Boolean(own?.user_post_spoiler);
    const field = (name: string) =>
      positive(settings.site?.[`global_limits_field_length_${name}`]) ?? 100;

    const submit: Session["submit"] = ({ thread, fields, files }, uploads) => {
      const { text = "", ...poster } = fields;
      const sending = staff.send(pathOf("modpost"), (token) => {
        const multipart = [
          ...Object.entries({
            _csrf: token,
            ...(thread && { thread }),
            ...poster,
            message: text,
          }),
          ...files
            .filter((file) => file.spoiler)
            .map((file) => ["spoiler", file.sha256] as const),
          ...uploads.map((upload) => ["file", upload] as const),
        ];
        return { headers: formHeaders(client), body: { multipart } };
      });
      return Effect.flatMap(sending, (reply) => outcomeOf(client, reply));
    };

    const session: Session = {
      ...known,
      settingNames,
      settleTime: 10_000,
      timersApply: floods !== undefined,
      repeatInterval: floods?.repeat,
      triggers: settings.triggers,
      restrictions: settings.restrictions,
      uncached: { threads: listThreads(client, staff, board) },
      forms,
      changesFor: (needs) => changesFor(settings, needs),
      compose: composeFor(
        {
          limits: known.limits,
          render,
          fits,
          lengths: {
            name: field("name"),
            email: open.sageOnlyEmail ? 0 : field("email"),
            subject: field("subject"),
            replySubject: open.disableReplySubject ? 0 : field("subject"),
          },
          needsText: {
            thread: open.forceThreadMessage === true,
            reply: !own || Boolean(own.force_reply_message),
          },
          needsFile: {
            thread: open.forceThreadFile === true,
            reply: Boolean(own?.force_reply_file),
          },
          needsSubject: { thread: open.forceThreadSubject === true },
          leastText: {
            thread: positive(open.minThreadMessageLength) ?? 0,
            reply: positive(open.minReplyMessageLength) ?? 0,
          },
          spoilers: takesSpoilers ? "file" : "post",
          upload: (file) => ({
            ...withoutQuotes(file),
            mime: declaredTypes[file.mime] ?? file.mime,
          }),
          addsFlag: Boolean(own?.geo_flags),
        },
        request,
      ),
      submit,
      hideFiles: takesSpoilers
        ? undefined
        : (post) => act(post, { spoiler: "1" }, "hide a file"),
      flags: {
        settable: ["sticky", "locked", "cyclic", "bumpLocked"],
        set: (thread, wanted, current) =>
          act(thread, actionsFor(wanted, current), flagging(thread)),
      },
    };
    return session;
  }),
};
