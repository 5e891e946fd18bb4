import { json } from "node:stream/consumers";
import type { Booru } from "../booru/site.ts";
import type { Account } from "../booru/state.ts";
import { addWrites, formatOf, type Written } from "../booru/writing.ts";
import { readForm } from "../writing.ts";
import { accountOf, refusal } from "./read.ts";
import { commentJson, postJson } from "./records.ts";
import { readTags } from "./tagging.ts";

const defaults = () => ({
  aliases: {},
  deprecated: [],
  /** How often an upload is seen at work before it is done. */
  polls: 0,
  /** The routes whose next request finds its bucket empty. */
  limited: [] as string[],
  /** The account has used its slots for pending posts. */
  uploadLimit: false,
  now: Date.now,
  /** Runs once a file is received. */
  afterUpload: undefined,
  afterPost: undefined,
  /** What tags have done besides tagging, and the posts that a duplicate has edited. */
  accidents: [] as string[],
});

const invalid = (field: string, message: string): Written => ({
  status: 422,
  body: { errors: { [field]: [message] } },
});

const forbidden = refusal(403, "Pundit::NotAuthorizedError", "Access denied");

const tooFast: Written = {
  ...refusal(
    429,
    "RateLimiter::RateLimitError",
    "You're doing that too fast. Wait a minute and try again.",
  ),
  headers: {
    "x-rate-limit": JSON.stringify({
      rate: 1,
      burst: 3,
      limits: { "users/1": -0.5 },
    }),
  },
};

const permitted = {
  post: /^(tag_string|rating|parent_id|source|is_pending|artist_commentary)$/,
  comment: /^(body|post_id|do_not_bump_post)$/,
};

/** An upload, its entry in the upload and its file are numbered apart. */
const entryOffset = 700;

/** Lets a stand-in take posts and comments. Gives its rules, which can be changed at any time. */
export const acceptUploads = (site: Booru, given = {}) => {
  const rules = { ...defaults(), ...given };
  const uploads: Array<{ bytes: Buffer; format?: string; polls: number }> = [];
  const postWith = (file: Buffer) =>
    [...site.images.values()].find(({ bytes }) => bytes.equals(file));

  const uploadJson = (id: number) => {
    const upload = uploads[id - 1];
    const none = {
      id,
      error: null,
      media_asset_count: 0,
      upload_media_assets: [],
    };
    if (upload.polls-- > 0) return { ...none, status: "processing" };
    if (!/^(jpg|png|gif|webp|avif|mp4|webm)$/.test(upload.format))
      return {
        ...none,
        status: "error",
        error: "File is not an image or video",
      };
    const image = postWith(upload.bytes);
    const post = image && postJson(site, image).fields;
    const entry = {
      id: id + entryOffset,
      upload_id: id,
      media_asset_id: id + 500,
      status: "active",
      error: null,
      media_asset: { id: id + 500, status: "active", post },
    };
    return {
      ...none,
      status: "completed",
      media_asset_count: 1,
      upload_media_assets: [entry],
    };
  };

  const createUpload = async (request): Promise<Written> => {
    const { files } = await readForm(request);
    const { bytes } =
      files.find(({ field }) => field === "upload[files][0]") ?? {};
    if (!bytes) return invalid("base", "No file or source given");
    const format = await formatOf(bytes);
    const body = uploadJson(
      uploads.push({ bytes, format, polls: rules.polls }),
    );
    rules.afterUpload?.(bytes);
    return { status: 201, body };
  };

  /** Below Builder, 20 new tags a minute; more at once are never taken. */
  const bucket = { points: 20, at: rules.now() };
  const tooManyNew = (typed: string, { level }: Account) => {
    const cost = typed
      .split(" ")
      .filter((name) => !site.tags.has(name.replace(/^\w+:/, ""))).length;
    bucket.points = Math.min(
      20,
      bucket.points + (rules.now() - bucket.at) / 3000,
    );
    bucket.at = rules.now();
    if (level === "admin") return undefined;
    if (cost > bucket.points)
      return invalid(
        "base",
        "You can't create more than 20 new tags per 1 minute. Wait a while and try again",
      );
    bucket.points -= cost;
  };

  const addTags = (id: number, { post }, account: Account): Written => {
    const refused = tooManyNew(post.tag_string, account);
    if (refused) return refused;
    const { tags } = readTags(site, rules, post.tag_string);
    const kept = post.old_tag_string === "" ? site.images.get(id).tags : [];
    site.edit(id, { tags: [...kept, ...tags] });
    return { body: postJson(site, site.images.get(id), account).fields };
  };

  const createPost = (
    { upload_media_asset_id, post },
    account: Account,
  ): Written => {
    const upload = uploads[upload_media_asset_id - entryOffset - 1];
    if (!upload || upload.polls >= 0)
      return refusal(
        404,
        "ActiveRecord::RecordNotFound",
        "That record was not found.",
      );
    const { rating, source = "", artist_commentary: said = {} } = post;
    const {
      original_title: title = "",
      original_description: description = "",
    } = said;
    if (rules.uploadLimit)
      return invalid("uploader", "have reached your upload limit");
    if (!/^[gsqe]$/.test(rating)) return invalid("rating", "not selected");
    if (source.length > 1200) return invalid("source", "is too long");
    if (title.length > 600 || description.length > 55_000)
      return invalid("artist_commentary", "is invalid");
    const refused = tooManyNew(post.tag_string ?? "", account);
    if (refused) return refused;
    const { tags, commands } = readTags(site, rules, post.tag_string ?? "");
    rules.accidents.push(...commands);
    const twin = postWith(upload.bytes);
    if (twin) {
      site.edit(twin.id, {
        rating,
        tags: [...new Set([...twin.tags, ...tags])],
      });
      rules.accidents.push(`edited post ${twin.id}`);
      return {
        status: 302,
        headers: { location: `${site.url}posts/${twin.id}` },
        body: "",
      };
    }
    const { bytes, format } = upload;
    const sources = source ? [source] : [];
    const made = site.addImage({
      bytes,
      format,
      tags,
      rating,
      sources,
      title,
      description,
      uploader: account.name,
    });
    return { status: 201, body: postJson(site, made, account).fields, made };
  };

  const createComment = ({ comment }, account: Account): Written => {
    const { post_id, body = "" } = comment;
    if (!site.images.has(Number(post_id))) return invalid("post", "must exist");
    if (body.trim() === "") return invalid("body", "can't be blank");
    if (body.length > 15_000)
      return invalid("body", "is too long (maximum is 15000 characters)");
    const made = site.addComment(Number(post_id), {
      body,
      author: account.name,
    });
    return { status: 201, body: commentJson(made).fields, made };
  };

  const lookUp = (path: string, query: URLSearchParams) => {
    const named = (field: string) =>
      query.get(`search[${field}_comma]`).split(",");
    if (path === "tags")
      return named("name").flatMap((name) => site.tags.get(name) ?? []);
    if (path === "tag_aliases")
      return named("antecedent_name")
        .filter((name) => Object.hasOwn(rules.aliases, name))
        .map((name) => ({
          antecedent_name: name,
          consequent_name: rules.aliases[name],
          status: "active",
        }));
    const id = Number(/^uploads\/(\d+)$/.exec(path)?.[1]);
    return uploads[id - 1] && uploadJson(id);
  };

  addWrites(site, rules, async ({ pathname, searchParams }, request) => {
    const path = pathname.slice(1).replace(/\.json$/, "");
    if (request.method === "GET") {
      const body = lookUp(path, searchParams);
      return body && { body };
    }
    const account = accountOf(site, request, searchParams);
    if (account === null)
      return refusal(
        401,
        "SessionLoader::AuthenticationFailure",
        "Invalid API key",
      );
    if (!account) return forbidden;
    if (rules.limited[0] === path) return rules.limited.shift() && tooFast;
    if (path === "uploads") return createUpload(request);
    if (request.method === "PUT")
      return addTags(Number(path.split("/")[1]), await json(request), account);
    const kind = path.slice(0, -1);
    const body = await json(request);
    if (!Object.keys(body[kind]).every((name) => permitted[kind].test(name)))
      return forbidden;
    return (kind === "post" ? createPost : createComment)(body, account);
  });
  return rules;
};
