import type { IncomingMessage } from "node:http";
import type { Answer, BooruEngine, Served } from "../booru/site.ts";
import { type Account, hashOf, type Image } from "../booru/state.ts";
import {
  commentJson,
  forumPostJson,
  noteJson,
  pick,
  poolJson,
  postJson,
  type Rendered,
  topicJson,
} from "./records.ts";

export const refusal = (
  status: number,
  error: string,
  message: string,
): Answer => ({
  status,
  body: { success: false, error, message, backtrace: [] },
});

const notFound = refusal(
  404,
  "ActiveRecord::RecordNotFound",
  "That record was not found.",
);

/** The account; undefined with no credentials, and null with wrong ones. */
export const accountOf = (
  site: Served,
  request: IncomingMessage,
  query: URLSearchParams,
): Account | undefined | null => {
  const basic = request.headers.authorization?.replace(/^Basic /, "");
  const given = basic
    ? Buffer.from(basic, "base64").toString()
    : query.has("api_key") && `${query.get("login")}:${query.get("api_key")}`;
  return given
    ? (site.accounts.find(({ name, key }) => `${name}:${key}` === given) ??
        null)
    : undefined;
};

/** `5`, `1,2,3`, `>5`, `>=5`, `<5`, `5..9` or `5..`. */
const range = (text: string, read: (text: string) => number = Number) => {
  const [, how, bound] = /^([<>]=?)(.*)/.exec(text) ?? [];
  const [from, to] = text.split("..");
  if (how)
    return (value: number) =>
      (how[0] === ">" ? value > read(bound) : value < read(bound)) ||
      (!!how[1] && value === read(bound));
  if (to !== undefined)
    return (value: number) =>
      value >= read(from || "0") && (to === "" || value <= read(to));
  const values = new Set(text.split(",").map(read));
  return (value: number) => values.has(value);
};

const freeTerm = /^-?(id|status|rating|limit|md5|score):|^(or|\(|\))$/;

const termTest = (site: Served, term: string): ((image: Image) => boolean) => {
  if (term.startsWith("-")) {
    const inner = termTest(site, term.slice(1));
    return (image) => !inner(image);
  }
  const [, name, value] =
    /^(id|rating|md5|pool|order|limit|status):(.*)/.exec(term) ?? [];
  if (name === "id") {
    const within = range(value);
    return ({ id }) => within(id);
  }
  if (name === "rating")
    return ({ rating }) => value.split(",").some((word) => word[0] === rating);
  if (name === "md5")
    return ({ bytes }) => value.split(",").includes(hashOf("md5", bytes));
  if (name === "pool")
    return ({ id }) => !!site.galleries.get(Number(value))?.includes(id);
  return name ? () => true : ({ tags }) => tags.includes(term);
};

/** Terms side by side bind tighter than `or`. */
const searchTest = (site: Served, terms: string[]) => {
  const choices = [[]];
  for (
    let term = terms.shift();
    term !== undefined && term !== ")";
    term = terms.shift()
  ) {
    if (term === "or") choices.push([]);
    else
      choices
        .at(-1)
        .push(term === "(" ? searchTest(site, terms) : termTest(site, term));
  }
  return (image: Image) =>
    choices.some((tests) => tests.every((test) => test(image)));
};

/** `a` and `b` pages override the order, and both come highest first. */
const listed = <A extends { id: number; updated: number }>(
  site: Served,
  all: A[],
  query: URLSearchParams,
  { most = 1000, byChange = false },
  json: (record: A) => Rendered,
): Answer => {
  const limit = Math.min(Math.max(Number(query.get("limit") ?? 20), 1), most);
  const [, side, number] =
    /^([ab]?)(\d+)$/.exec(query.get("page") ?? "1") ?? [];
  const { pageLimit = 1000 } = site;
  if (!side && Number(number) > pageLimit) {
    return refusal(
      410,
      "PaginationExtension::PaginationError",
      `You cannot go beyond page ${pageLimit}.`,
    );
  }
  const sorted = all.toSorted(
    (a, b) => (byChange && !side ? b.updated - a.updated : 0) || b.id - a.id,
  );
  const start = side ? 0 : (Number(number) - 1) * limit;
  const page =
    side === "a"
      ? sorted.filter(({ id }) => id > Number(number)).slice(-limit)
      : sorted
          .filter(({ id }) => side !== "b" || id < Number(number))
          .slice(start, start + limit);
  return { body: page.map((record) => pick(json(record), query.get("only"))) };
};

const one = (record: Rendered | undefined, query: URLSearchParams): Answer =>
  record ? { body: pick(record, query.get("only")) } : notFound;

const listPosts = (
  site: Served,
  query: URLSearchParams,
  account?: Account,
): Answer => {
  const json = (image: Image) => postJson(site, image, account);
  const all = [...site.images.values()];
  if (query.has("md5")) {
    const image = all.find(termTest(site, `md5:${query.get("md5")}`));
    return one(image && json(image), query);
  }
  const terms = (query.get("tags") ?? "").split(" ").filter(Boolean);
  const allowed = { member: 2, gold: 6, admin: Infinity }[
    account?.level ?? "member"
  ];
  if (terms.filter((term) => !freeTerm.test(term)).length > allowed) {
    return refusal(
      422,
      "PostQuery::TagLimitError",
      `You cannot search for more than ${allowed} tags at a time.`,
    );
  }
  const byChange = terms.includes("order:change");
  const shown = all
    .filter(searchTest(site, terms))
    .filter(({ rating }) => !account?.safeMode || rating === "g");
  return listed(site, shown, query, { most: 200, byChange }, json);
};

const searchBy = (query: URLSearchParams, fields: Record<string, string>) => {
  const tests = Object.entries(fields).flatMap(([name, field]) => {
    const text = query.get(`search[${name}]`);
    const within =
      text && range(text, name.endsWith("_at") ? Date.parse : Number);
    return within ? [(record) => within(record[field])] : [];
  });
  return (record) => tests.every((test) => test(record));
};

const readApi = (
  site: Served,
  path: string,
  query: URLSearchParams,
  account?: Account,
): Answer => {
  const [kind, id] = path.split("/");
  const searches = [...query].filter(([name]) => name.startsWith("search["));
  if (searches.some(([, value]) => value === ""))
    return { status: 302, headers: { location: `/${path}` }, body: "" };
  if (path === "profile") {
    const {
      name = "Anonymous",
      level = "anonymous",
      safeMode = false,
    } = account ?? {};
    return {
      body: {
        id: account ? 1 : null,
        name,
        level: { member: 20, gold: 30, admin: 50 }[level] ?? 0,
        level_string: level,
        enable_safe_mode: safeMode,
      },
    };
  }
  if (
    path === "posts" ||
    (path === "comments" &&
      searches.length === 0 &&
      query.get("group_by") !== "comment")
  ) {
    return listPosts(site, query, account);
  }
  if (kind === "posts")
    return one(
      site.images.has(Number(id))
        ? postJson(site, site.images.get(Number(id)), account)
        : undefined,
      query,
    );
  if (path === "comments") {
    const shown = site.comments
      .filter(({ image, destroyed }) => site.images.has(image) && !destroyed)
      .filter(
        searchBy(query, { id: "id", post_id: "image", updated_at: "updated" }),
      );
    return listed(
      site,
      shown,
      query,
      { byChange: query.get("search[order]") === "updated_at_desc" },
      commentJson,
    );
  }
  if (path === "notes") return listed(site, site.notes, query, {}, noteJson);
  if (path === "pools") {
    // Spaces part the numbers: of "1,2" only the 1 is read.
    const among = query
      .get("search[post_ids_include_any]")
      ?.split(" ")
      .map((word) => Number.parseInt(word, 10));
    const shown = site
      .allGalleries()
      .filter(searchBy(query, { id: "id", updated_at: "updated" }))
      .filter(
        ({ images }) => among?.some((one) => images.includes(one)) ?? true,
      );
    return listed(site, shown, query, { byChange: true }, poolJson);
  }
  if (path === "forum_topics")
    return listed(site, site.topics, query, {}, topicJson);
  if (kind === "forum_topics")
    return one(
      site.topics[Number(id) - 1] && topicJson(site.topics[Number(id) - 1]),
      query,
    );
  if (path !== "forum_posts") return notFound;
  const posts = site.topics
    .filter(searchBy(query, { topic_id: "id" }))
    .flatMap((topic) =>
      topic.posts
        .filter((post) => !post.hidden && !topic.hidden)
        .map((post) => ({ ...post, topic })),
    );
  return listed(site, posts, query, {}, (post) =>
    forumPostJson(post, post.topic),
  );
};

const byMd5 = new WeakMap<Served, Map<string, Image>>();

export const danbooru: BooruEngine = {
  name: "danbooru",
  retagIsUpdate: true,
  searchPath: (search) => `posts?${new URLSearchParams({ tags: search })}`,
  imagePath: (id) => `posts/${id}`,
  fileAt: (site, path) => {
    const md5 = /^data\/original\/\w\w\/\w\w\/(\w{32})\.\w+$/.exec(path)?.[1];
    if (md5 && !byMd5.get(site)?.has(md5)) {
      byMd5.set(
        site,
        new Map(
          [...site.images.values()].map((image) => [
            hashOf("md5", image.bytes),
            image,
          ]),
        ),
      );
    }
    const image = byMd5.get(site)?.get(md5);
    return image && site.images.has(image.id) ? image : undefined;
  },
  read: (site, path, query, request) => {
    if (!path.endsWith(".json")) return undefined;
    if (site.limits && !site.within("any", 10, 1000))
      return refusal(
        429,
        "RateLimiter::RateLimitError",
        "You're doing that too fast",
      );
    const account = accountOf(site, request, query);
    if (account === null)
      return refusal(
        401,
        "SessionLoader::AuthenticationFailure",
        "Invalid API key",
      );
    return readApi(site, path.slice(0, -".json".length), query, account);
  },
};
