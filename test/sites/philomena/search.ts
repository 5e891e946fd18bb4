import type { Answer, Served } from "../booru/site.ts";
import { type Account, hashOf, type Image } from "../booru/state.ts";
import { BadQuery, compileQuery, type Fields } from "./query.ts";

/** As on a stock install, with one private filter. */
export const filters = [
  { id: 1, name: "Default", system: true, hidden: ["explicit", "grotesque"] },
  { id: 2, name: "Everything", system: true, hidden: [] },
  { id: 3, name: "Mine", system: false, hidden: [] },
];

/** A wrong key reads as none. */
export const accountOf = (
  site: Served,
  query: URLSearchParams,
): Account | undefined =>
  site.accounts.find(({ key }) => key === query.get("key"));

export const filterOf = (site: Served, query: URLSearchParams, id: unknown) =>
  filters.find(
    (filter) =>
      filter.id === Number(id) && (filter.system || accountOf(site, query)),
  );

/** An unknown or private filter is ignored. */
export const passesFilter = (site: Served, query: URLSearchParams) => {
  const filter =
    filterOf(site, query, query.get("filter_id")) ??
    filterOf(site, query, accountOf(site, query)?.filter) ??
    filters[0];
  return (image: Image) =>
    image.approved && !filter.hidden.some((name) => image.tags.includes(name));
};

export const pageOf = <A>(all: A[], query: URLSearchParams, usual = 25) => {
  const size = Math.min(
    Math.max(Number(query.get("per_page") ?? usual), 1),
    50,
  );
  const page = Math.max(Number(query.get("page") ?? 1), 1);
  return all.slice((page - 1) * size, page * size);
};

export const searched = <A>(
  key: string,
  all: A[],
  query: URLSearchParams,
  fields: Fields,
  json: (record: A) => unknown,
): Answer => {
  try {
    const found = all.filter(compileQuery(query.get("q") ?? "", fields));
    return {
      body: {
        [key]: pageOf(found, query, key === "images" ? 15 : 25).map(json),
        total: found.length,
      },
    };
  } catch (error) {
    if (error instanceof BadQuery)
      return { status: 400, body: { error: error.message } };
    throw error;
  }
};

export const times = {
  created_at: ({ created }) => created,
  updated_at: ({ updated }) => updated,
};

export const galleriesOf = (site: Served) =>
  site.allGalleries().filter(({ deleted }) => !deleted);

/** It tells neither its images, nor their order, nor when it changed. */
export const galleryJson = ({ id, title, description, images }) => ({
  id,
  title,
  description,
  spoiler_warning: "",
  thumbnail_id: images[0],
  user: "curator",
  user_id: 3,
});

export const searchImages = (
  site: Served,
  key: string,
  query: URLSearchParams,
  json: (image: Image) => unknown,
) => {
  const sorted =
    { id: "id", updated_at: "updated", score: "score" }[query.get("sf")] ??
    "created";
  const gallery = site
    .allGalleries()
    .find(({ id }) => query.get("sf") === `gallery_id:${id}`);
  const position = ({ id }) =>
    gallery.images.indexOf(id) * (gallery.reversed ? 1 : -1);
  const value = (image) =>
    sorted === "updated" || sorted === "created"
      ? Math.floor(image[sorted] / 1000)
      : image[sorted];
  const rank = gallery ? position : value;
  const sign = query.get("sd") === "asc" ? 1 : -1;
  const stubs = query.get("del") === "1";
  const shown = [...site.images.values()]
    .filter(passesFilter(site, query))
    .filter((image) => stubs || !image.deleted)
    .sort((a, b) => sign * (rank(a) - rank(b) || a.id - b.id));
  const fields: Fields = {
    numbers: { id: ({ id }) => id, score: ({ score }) => score },
    times,
    lists: {
      gallery_id: ({ id }) =>
        galleriesOf(site).flatMap((one) =>
          one.images.includes(id) ? one.id : [],
        ),
      sha512_hash: ({ bytes }) => [hashOf("sha512", bytes)],
      orig_sha512_hash: ({ bytes, original }) => [
        hashOf("sha512", original ?? bytes),
      ],
      source_url: ({ sources }) => sources,
    },
    words: ({ tags }) => tags,
  };
  return searched(key, shown, query, fields, json);
};
