import { hash } from "node:crypto";
import * as Effect from "effect/Effect";
import {
  type Archive,
  type BoardView,
  type BumpError,
  fromPlainText,
  type Losses,
  type RichText,
  tidy,
} from "../../../core/index.ts";
import type { Appearance } from "./appearance.ts";
import {
  extended,
  type NumberedPost,
  type NumberedThread,
  type ServedFile,
} from "./numbered.ts";
import type { Placements } from "./placement.ts";
import { type LinkedBody, linkerFor } from "./quotes.ts";

export type ConvertedFile = ServedFile & Appearance;
export type ConvertedPost = NumberedPost<ConvertedFile> & LinkedBody;
/** A thread that needs only to be spelt in an engine's fields. */
export type ConvertedThread = NumberedThread<ConvertedPost>;

/** What an engine's records need to know beyond the thread. */
export interface Destination {
  readonly uri: string;
  /** The site's path, with a slash at each end. */
  readonly root: string;
  readonly losses: Losses;
}

export interface Conversion {
  readonly view: BoardView;
  readonly placements: Placements;
  /** Nothing for a file that cannot be exported after all. */
  readonly appearanceOf: (
    file: ServedFile,
  ) => Effect.Effect<Appearance | undefined, BumpError, Archive>;
  /** Whether the engine has a field for this post's embedded player. */
  readonly embeds?: (post: NumberedPost<unknown>) => boolean;
}

/** No imageboard has fields for these, so they follow the text. */
const withFooter = (post: NumberedPost, embed: string | null): RichText => {
  const link = (label: string, url: string): RichText => [
    { type: "text", text: `${label}: ` },
    { type: "url", url },
  ];
  const tags = post.tags.map((tag) => tag.name).join(", ");
  const lines: RichText[] = [
    ...(embed ? [link("Embed", embed)] : []),
    ...(tags ? [fromPlainText(`Tags: ${tags}`)] : []),
    ...(post.rating ? [fromPlainText(`Rating: ${post.rating}`)] : []),
    ...post.sources.map((url) => link("Source", url)),
  ];
  if (lines.length === 0) return post.body;
  const parts = post.body.length > 0 ? [post.body, [], ...lines] : lines;
  const joined = parts.flatMap(
    (part): RichText => [{ type: "break" }, ...part],
  );
  return tidy(joined.slice(1));
};

export const convertThread = Effect.fnUntraced(function* (
  conversion: Conversion,
  thread: NumberedThread,
  losses: Losses,
) {
  const link = linkerFor(
    conversion.view,
    conversion.placements,
    thread,
    losses,
  );
  const convertPost = Effect.fnUntraced(function* (post: NumberedPost) {
    const files: ConvertedFile[] = [];
    for (const file of post.files) {
      const appearance = yield* conversion.appearanceOf(file);
      if (appearance) files.push(extended(file, appearance));
      else losses.add("files that arrived during the export", post.id);
    }
    const embedded = conversion.embeds?.(post) ?? false;
    if (post.embed && !embedded) losses.add("embeds (kept as links)", post.id);
    if (post.details.notes) losses.add("the notes on a picture", post.id);
    if (post.tags.some((tag) => tag.category !== null)) {
      losses.add("tag categories", post.id);
    }
    const body = withFooter(post, embedded ? null : post.embed);
    const linked = yield* link({ ...post, body });
    const embed = embedded ? post.embed : null;
    const converted: ConvertedPost = extended(post, {
      files,
      embed,
      ...linked,
    });
    return converted;
  });
  const converted: ConvertedThread = {
    ...thread,
    opening: yield* convertPost(thread.opening),
    replies: yield* Effect.forEach(thread.replies, convertPost),
  };
  return converted;
});

/** Hex digits that depend on the parts alone. */
export const digest = (...parts: ReadonlyArray<string | number>): string =>
  hash("sha256", JSON.stringify(parts));

/** The post's country, if its flag is a country's. */
export const countryOf = (post: ConvertedPost, losses: Losses) => {
  if (post.flag === null) return undefined;
  const { code, name } = post.flag;
  if (code !== null && /^[A-Z]{2}$/.test(code)) return { code, name };
  losses.add("custom flags", post.id);
  return undefined;
};

/** A poster id as six hex digits, which LynxChan and jschan use as a colour. */
export const colourId = (
  post: ConvertedPost,
  losses: Losses,
): string | null => {
  const id = post.posterId;
  if (id === null || /^[0-9a-f]{6}$/i.test(id)) return id;
  losses.add("the spelling of poster ids (who is who is kept)", post.id);
  return digest(id).slice(0, 6);
};
