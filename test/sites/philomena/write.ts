import type { Booru } from "../booru/site.ts";
import { addWrites, formatOf, type Written } from "../booru/writing.ts";
import { type Form, readForm } from "../writing.ts";
import { imageJson } from "./records.ts";
import { accountOf } from "./search.ts";

const defaults = {
  blacklist: ["tagme", "tag me", "paywall"],
  aliases: {} as Record<string, string>,
  /** False for an unverified account, whose uploads no search shows. */
  approves: true,
  /** False while its job queue is behind. */
  processes: true,
  banned: false,
  afterPost: undefined,
};

type Rules = typeof defaults;

const cleanTag = (typed: string) => {
  const name = typed.toLowerCase().replace(/\s+/g, " ").trim();
  return /^(artist|colorist|commissioner|editor|oc|photographer):/.test(name)
    ? name
    : name.replace(/[_ ]+/g, " ").trim();
};

const tagErrors = (tags: string[], { blacklist }: Rules) => {
  const among = (...names: string[]) =>
    names.filter((name) => tags.includes(name)).length;
  const sexual = among("suggestive", "questionable", "explicit");
  const grim = among("semi-grimdark", "grimdark");
  const others = sexual + grim + among("grotesque");
  return [
    others + among("safe") === 0 && "must contain at least one rating tag",
    others > 0 && among("safe") && "may not contain any other rating if safe",
    sexual > 1 && "may contain at most one sexual rating",
    grim > 1 && "may contain at most one grim rating",
    ...blacklist.map((tag) => among(tag) && `contains forbidden tag \`${tag}'`),
    tags.length < 3 && "must contain at least 3 tags",
  ];
};

const invalid = (fields: Record<string, unknown[]>): Written | undefined => {
  const errors = Object.entries(fields)
    .map(([name, messages]) => [name, messages.filter(Boolean)] as const)
    .filter(([, messages]) => messages.length > 0);
  return errors.length > 0
    ? { status: 400, body: { errors: Object.fromEntries(errors) } }
    : undefined;
};

const upload = async (site: Booru, rules: Rules, form: Form, by: string) => {
  const file = form.files.find(({ field }) => field === "image[image]");
  const format = file && (await formatOf(file.bytes));
  const typed = (form.get("image[tag_input]") ?? "").split(",").map(cleanTag);
  const tags = [
    ...new Set(
      typed
        .filter((name) => name && Buffer.byteLength(name) <= 255)
        .map((name) => rules.aliases[name] ?? name),
    ),
  ];
  const sources = Array.from({ length: 50 }, (_, at) =>
    form.get(`image[sources][${at}][source]`),
  ).filter(Boolean);
  const isAddress = (text = "http://") => /^https?:\/\//.test(text);
  const description = form.get("image[description]") ?? "";
  const refused = invalid({
    image: [
      !format &&
        "contents corrupt, not recognized, or dimensions are too large to process",
    ],
    image_mime_type: [
      format &&
        !/^(png|jpg|gif|svg|webm)$/.test(format) &&
        `(${file.real}) is invalid`,
    ],
    image_name: [
      Buffer.byteLength(file?.name ?? "") > 255 &&
        "should be at most 255 byte(s)",
    ],
    description: [
      Buffer.byteLength(description) > 50_000 &&
        "should be at most 50000 byte(s)",
    ],
    source_url: [
      !isAddress(form.get("image[source_url]")) && "has invalid format",
    ],
    sources: [
      sources.length > 15 && "should have at most 15 item(s)",
      sources.some((one) => !isAddress(one) || one.length > 255) &&
        "is invalid",
    ],
    tag_input: tagErrors(tags, rules),
  });
  if (refused) return refused;
  const twin = [...site.images.values()].find(({ original, bytes }) =>
    (original ?? bytes).equals(file.bytes),
  );
  if (twin)
    return invalid({
      image: [`has already been uploaded: it's image ${twin.id}`],
    });
  const made = site.addImage({
    bytes: file.bytes,
    name: file.name,
    format,
    tags,
    sources,
    description,
    uploader: by,
    approved: rules.approves,
    processed: false,
  });
  const body = { image: imageJson(site, made), interactions: [] };
  // It optimises a picture, and keeps only the hash of the upload.
  const optimised = Buffer.concat([file.bytes, Buffer.from("\n")]);
  if (rules.processes)
    site.edit(made.id, {
      processed: true,
      original: file.bytes,
      bytes: optimised,
    });
  return { body, made };
};

/** Lets a stand-in take uploads. Gives its rules, which can be changed at any time. */
export const acceptUploads = (site: Booru, given = {}) => {
  const rules = { ...defaults, ...given };
  addWrites(site, rules, async ({ pathname, searchParams }, request) => {
    if (request.method !== "POST" || pathname !== "/api/v1/json/images") return;
    const form = await readForm(request);
    const account = accountOf(site, searchParams);
    if (!account || rules.banned)
      return { status: account ? 403 : 401, body: "" };
    return upload(site, rules, form, account.name);
  });
  return rules;
};
