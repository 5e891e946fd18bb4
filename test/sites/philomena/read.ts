import type { Answer, BooruEngine, Served } from "../booru/site.ts";
import {
  commentJson,
  folderOf,
  imageJson,
  messageJson,
  topicJson,
} from "./records.ts";
import {
  accountOf,
  filterOf,
  filters,
  galleriesOf,
  galleryJson,
  pageOf,
  passesFilter,
  searched,
  searchImages,
  times,
} from "./search.ts";

const found = (key: string, record: unknown): Answer =>
  record
    ? { body: { [key]: record } }
    : { status: 404, body: { error: "Not found" } };

const filterJson = (site: Served, { hidden, ...filter }) => ({
  ...filter,
  hidden_tag_ids: hidden.map((name) => site.tag(name).id),
  hidden_complex: null,
});

const searchComments = (site: Served, query: URLSearchParams) => {
  const passes = passesFilter(site, query);
  const shown = site.comments
    .filter(({ image, hidden }) => {
      const on = site.images.get(image);
      return !hidden && on && !on.deleted && passes(on);
    })
    .sort((a, b) => b.created - a.created);
  const numbers = { id: ({ id }) => id, image_id: ({ image }) => image };
  const fields = {
    numbers,
    times: site.old ? {} : times,
    words: ({ body }) => body.toLowerCase().split(" "),
  };
  return searched("comments", shown, query, fields, (comment) =>
    commentJson(site, comment),
  );
};

const forumJson = (site: Served, forum: string) => {
  const topics = site.topics.filter((topic) => topic.forum === forum);
  const post_count = topics.reduce((sum, { posts }) => sum + posts.length, 0);
  return (
    topics.length > 0 && {
      short_name: forum,
      name: `Forum ${forum}`,
      description: "Talk",
      topic_count: topics.length,
      post_count,
    }
  );
};

const readForums = (
  site: Served,
  [forum, topics, slug, posts]: string[],
  query: URLSearchParams,
): Answer => {
  if (!forum) {
    const forums = [...new Set(site.topics.map((topic) => topic.forum))].map(
      (name) => forumJson(site, name),
    );
    return { body: { forums, total: forums.length } };
  }
  if (!topics) return found("forum", forumJson(site, forum));
  const shown = site.topics
    .filter((topic) => topic.forum === forum && !topic.hidden)
    .sort(
      (a, b) =>
        Number(!!b.sticky) - Number(!!a.sticky) || b.updated - a.updated,
    );
  if (!slug)
    return {
      body: {
        topics: pageOf(shown, query).map((topic) => topicJson(site, topic)),
        total: shown.length,
      },
    };
  const topic = shown.find((one) => one.slug === slug);
  if (!topic || !posts) return found("topic", topic && topicJson(site, topic));
  if (site.old) query.delete("per_page");
  const page = pageOf(topic.posts, query).filter((post) => !post.destroyed);
  if (site.old && page.length === 0)
    return { status: 500, body: { error: "Internal Error" } };
  return {
    body: {
      posts: page.map((post) => messageJson(site, post)),
      total: topicJson(site, topic).post_count,
    },
  };
};

const readApi = (
  site: Served,
  path: string,
  query: URLSearchParams,
): Answer => {
  const [kind, id, ...rest] = path.split("/").map(decodeURIComponent);
  if (path === "search/images")
    return searchImages(site, "images", query, (image) =>
      imageJson(site, image),
    );
  if (path === "search/comments") return searchComments(site, query);
  if (path === "search/galleries") {
    const fields = {
      numbers: {
        id: ({ id }) => id,
        image_count: ({ images }) => images.length,
      },
      times,
      lists: { image_ids: ({ images }) => images },
      words: ({ title }) => [title.toLowerCase()],
    };
    const all = galleriesOf(site).toReversed();
    return searched("galleries", all, query, fields, galleryJson);
  }
  if (path === "search/tags") {
    return searched(
      "tags",
      [...site.tags.values()],
      query,
      { numbers: { id: (tag) => tag.id }, words: ({ name }) => [name] },
      (tag) => tag,
    );
  }
  if (path === "filters/system") {
    const system = filters
      .filter((filter) => filter.system)
      .map((filter) => filterJson(site, filter));
    return { body: { filters: system, total: system.length } };
  }
  if (path === "filters/user")
    return accountOf(site, query)
      ? { body: { filters: [], total: 0 } }
      : { status: 403, body: "" };
  if (kind === "filters") {
    const filter = filterOf(site, query, id);
    return found("filter", filter && filterJson(site, filter));
  }
  if (kind === "images") {
    const image = site.images.get(Number(id));
    return found("image", image && imageJson(site, image));
  }
  if (kind === "comments") {
    const comment = site.comments.find((one) => one.id === Number(id));
    if (site.images.get(comment?.image)?.deleted)
      return { status: 403, body: "" };
    return found("comment", comment && commentJson(site, comment));
  }
  return kind === "forums"
    ? readForums(site, [id, ...rest], query)
    : found("", undefined);
};

/** The picture at an address of the family. An SVG's `.png` is a rendering, which this site lacks. */
export const fileAt = (site: Served, path: string) => {
  const [, folder, id, format] =
    /^img\/(?:view\/)?(\d+\/\d+\/\d+)\/(\d+)(?:\/full|__[^/]*)?\.(\w+)$/.exec(
      path,
    ) ?? [];
  const image = site.images.get(Number(id));
  return image?.processed &&
    !image.deleted &&
    image.format === format &&
    folderOf(image) === folder
    ? image
    : undefined;
};

export const philomena: BooruEngine = {
  name: "philomena",
  retagIsUpdate: false,
  searchPath: (search) => `search?${new URLSearchParams({ q: search })}`,
  imagePath: (id) => `images/${id}`,
  fileAt,
  read: (site, path, query) => {
    const gallery = galleriesOf(site).find(
      ({ id }) => path === `galleries/${id}`,
    );
    if (gallery) {
      const shown = JSON.stringify(gallery.images.slice(0, 16));
      return {
        body: `<div class="js-datastore" data-gallery-images="${shown}"></div>`,
      };
    }
    if (!path.startsWith("api/v1/json/")) return undefined;
    const searching = path.includes("/search");
    if (
      site.limits &&
      !(searching
        ? site.within("search", 20, 10_000)
        : site.within("any", 30, 5000))
    ) {
      return { status: 429, body: "" };
    }
    return readApi(site, path.slice("api/v1/json/".length), query);
  },
};
