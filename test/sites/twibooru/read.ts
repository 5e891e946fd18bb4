import type { Answer, BooruEngine, Served } from "../booru/site.ts";
import type { Image } from "../booru/state.ts";
import { fileAt } from "../philomena/read.ts";
import { folderOf, imageJson } from "../philomena/records.ts";
import {
  galleriesOf,
  galleryJson,
  pageOf,
  searched,
  searchImages,
} from "../philomena/search.ts";

// Twibooru's source is not public: this follows what its clients rely on.

const iso = (time: number) => new Date(time).toISOString();

const postJson = (site: Served, image: Image) => {
  const {
    uploader: _name,
    uploader_id: _id,
    representations,
    view_url: _url,
    width,
    height,
    ...rest
  } = imageJson(site, image);
  const post = {
    ...rest,
    created_at: iso(image.created),
    updated_at: iso(image.updated),
    locations: [],
  };
  if (image.deleted) return post;
  if (image.format === "txt")
    return { ...post, media_type: "paste", ...image.wire };
  const full = `${site.url}img/${folderOf(image)}/${image.id}/full.${image.format === "svg" ? "png" : image.format}`;
  const sizes = Object.fromEntries(
    Object.keys(representations).map((size) => [size, full]),
  );
  return {
    ...post,
    media_type: "image",
    width,
    height,
    duration: 0,
    view_url: full,
    representations: sizes,
    ...image.wire,
  };
};

const readApi = (
  site: Served,
  path: string,
  query: URLSearchParams,
): Answer => {
  if (path === "search/posts")
    return searchImages(site, "posts", query, (image) => postJson(site, image));
  if (path === "search/tags") {
    return searched(
      "tags",
      [...site.tags.values()],
      query,
      { numbers: { id: ({ id }) => id }, words: ({ name }) => [name] },
      (tag) => tag,
    );
  }
  const gallery = galleriesOf(site).find(
    ({ id }) => path === `galleries/${id}`,
  );
  if (gallery) return { body: { gallery: galleryJson(gallery) } };
  const [, id, comments] = /^posts\/(\d+)(\/comments)?$/.exec(path) ?? [];
  const image = site.images.get(Number(id));
  if (!image) return { status: 404, body: "" };
  if (!comments) return { body: { post: postJson(site, image) } };
  const listed = site.comments
    .filter((comment) => comment.image === image.id)
    .map(({ id, created, updated, hidden = false, body, wire }) => ({
      id,
      created_at: iso(created),
      updated_at: iso(updated),
      hidden_from_users: hidden,
      body: hidden ? null : body,
      ...wire,
    }));
  return { body: { comments: pageOf(listed, query) } };
};

export const twibooru: BooruEngine = {
  name: "twibooru",
  retagIsUpdate: false,
  searchPath: (search) => `search?${new URLSearchParams({ q: search })}`,
  imagePath: (id) => String(id),
  fileAt,
  read: (site, path, query) => {
    if (!path.startsWith("api/v3/")) return undefined;
    const searching = path.includes("/search/");
    if (
      site.limits &&
      !site.within(searching ? "search" : "any", searching ? 10 : 60, 60_000)
    ) {
      const reset = iso(Date.now() + 60_000)
        .replace("T", " ")
        .replace(/\..*/, " UTC");
      return {
        status: 429,
        headers: { "x-rl-remain": "0", "x-rl-reset": reset },
        body: "",
      };
    }
    return readApi(site, path.slice("api/v3/".length), query);
  },
};
