import { createHash } from "node:crypto";
import * as Effect from "effect/Effect";
import type { Archive, BoardView } from "../../core/adapter/exporter.ts";
import type { BumpError } from "../../core/error.ts";
import type { Losses } from "../../core/export/losses.ts";
import type { RichText } from "../../core/model/rich-text.ts";
import { fromPlainText, tidy } from "../../core/model/text.ts";
import type { Looks } from "./looks.ts";
import type { NumberedPost, NumberedThread, ServedFile } from "./numbered.ts";
import type { Placements } from "./placement.ts";
import { type LinkedBody, linkerFor } from "./quotes.ts";

export type CarriedFile = ServedFile & Looks;
export type CarriedPost = NumberedPost<CarriedFile> & LinkedBody;
/** A thread that needs only to be spelt in an engine's fields. */
export type CarriedThread = NumberedThread<CarriedPost>;

/** What an engine's records need to know beyond the thread. */
export interface Destination {
  readonly uri: string;
  /** The site's path, with a slash at each end. */
  readonly root: string;
  readonly losses: Losses;
}

export interface Carriage {
  readonly view: BoardView;
  readonly placements: Placements;
  /** Nothing for a file that cannot be exported after all. */
  readonly looksOf: (
    file: ServedFile,
  ) => Effect.Effect<Looks | undefined, BumpError, Archive>;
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

export const carryThread = Effect.fnUntraced(function* (
  carriage: Carriage,
  thread: NumberedThread,
  losses: Losses,
) {
  const link = linkerFor(carriage.view, carriage.placements, thread, losses);
  const carry = Effect.fnUntraced(function* (post: NumberedPost) {
    const files: CarriedFile[] = [];
    for (const file of post.files) {
      const looks = yield* carriage.looksOf(file);
      if (looks) files.push({ ...file, ...looks });
      else losses.add("files that arrived during the export", post.id);
    }
    const embedded = carriage.embeds?.(post) ?? false;
    if (post.embed && !embedded) losses.add("embeds (kept as links)", post.id);
    if (post.tags.some((tag) => tag.category !== null)) {
      losses.add("tag categories", post.id);
    }
    const body = withFooter(post, embedded ? null : post.embed);
    const linked = yield* link({ ...post, body });
    const embed = embedded ? post.embed : null;
    const carried: CarriedPost = { ...post, ...linked, files, embed };
    return carried;
  });
  const carried: CarriedThread = {
    ...thread,
    opening: yield* carry(thread.opening),
    replies: yield* Effect.forEach(thread.replies, carry),
  };
  return carried;
});

/** Hex digits that depend on the parts alone. */
export const digest = (...parts: ReadonlyArray<string | number>): string =>
  createHash("sha256").update(JSON.stringify(parts)).digest("hex");

/** The post's country, if its flag is a country's. */
export const countryOf = (post: CarriedPost, losses: Losses) => {
  if (post.flag === null) return undefined;
  const { code, name } = post.flag;
  if (code !== null && /^[A-Z]{2}$/.test(code)) return { code, name };
  losses.add("custom flags", post.id);
  return undefined;
};

/** A poster id as six hex digits, which LynxChan and jschan use as a colour. */
export const colourId = (post: CarriedPost, losses: Losses): string | null => {
  const id = post.posterId;
  if (id === null || /^[0-9a-f]{6}$/i.test(id)) return id;
  losses.add("the spelling of poster ids (who is who is kept)", post.id);
  return digest(id).slice(0, 6);
};
