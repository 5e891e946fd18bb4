import type { SiteRecord } from "../../../core/model/board.ts";
import type { StoredFile } from "../../../core/model/file.ts";
import type { Post, Tag } from "../../../core/model/post.ts";
import { plainText } from "../../../core/model/text.ts";
import type { FullThread } from "../../../core/model/thread.ts";
import { splitExtension } from "./names.ts";

/** What Hydrus adds to a file's name to find its tags, URLs, notes and time. */
export const hydrusSuffixes = [".txt", ".urls.txt", ".notes.json", ".time.txt"];

/** A booru's category or prefix, and the namespace that Hydrus users give it. */
const namespaces = new Map([
  ["artist", "creator"],
  ["copyright", "series"],
  ["content-official", "series"],
  ["character", "character"],
  ["oc", "character"],
  ["species", "species"],
  ["meta", "meta"],
  ["rating", "rating"],
]);

const tagOf = ({ name, category }: Tag): string => {
  // An emoticon's underscore is no space.
  const text = /\p{L}{2}/u.test(name) ? name.replaceAll("_", " ") : name;
  const [, prefix = "", rest] = /^(\w+):(.+)$/s.exec(text) ?? [];
  if (namespaces.has(prefix)) return `${namespaces.get(prefix)}:${rest}`;
  const namespace = namespaces.get(category ?? "");
  if (namespace) return `${namespace}:${text}`;
  // A leading colon keeps Hydrus from seeing a namespace, or stripping a dash.
  const misread = /^-|.:/.test(text) && !text.startsWith(":");
  return misread ? `:${text}` : text;
};

const lines = (values: ReadonlyArray<string>): string =>
  [...new Set(values)]
    .map((value) => `${value.replace(/[\s\p{Cc}]+/gu, " ").trim()}\n`)
    .join("");

const webAddress = (address: string, base?: string): string[] => {
  const url = URL.canParse(address, base) ? new URL(address, base) : undefined;
  return url && /^https?:$/.test(url.protocol) ? [url.href] : [];
};

/** The texts of a file's sidecars, in the order of `hydrusSuffixes`; empty for none. */
export const hydrusSidecars = (
  site: SiteRecord,
  thread: FullThread,
  post: Post,
  file: StoredFile,
): string[] => {
  const labelled = (between: string, values: Record<string, string | null>) =>
    Object.entries(values).flatMap(([label, value]) =>
      value?.trim() ? label + between + value : [],
    );
  const tags = labelled(":", {
    site: thread.site,
    board: thread.board,
    thread: thread.id,
    post: post.id,
    title: post.subject ?? thread.posts[0]?.subject ?? null,
    rating: post.rating,
    filename: splitExtension(file.name)[0],
  });
  const urls = [
    ...webAddress(file.urls[0] ?? "about:blank", site.url ?? undefined),
    ...post.sources.flatMap((source) => webAddress(source)),
  ];
  const notes = labelled(": ", { post: plainText(post.body) });
  return [
    lines([...post.tags.map(tagOf), ...tags]),
    lines(urls),
    notes.length > 0 ? `${JSON.stringify(notes)}\n` : "",
    `${Math.floor(post.time / 1000)}\n`,
  ];
};
