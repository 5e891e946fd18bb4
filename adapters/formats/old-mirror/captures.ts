import { shapeOf } from "../../../core/base/json-shape.ts";
import type {
  CaptureReader,
  Place,
} from "../../../core/import/captures/reader.ts";
import type { OldRead, OldSource } from "../../../core/import/old-reader.ts";
import { early404 } from "../../engines/jschan/wire.ts";
import { listOf, recordOf } from "../../kit/imageboard/wire.ts";
import { isExcerpt, locatePage, pageNumberAt } from "../../kit/pages/links.ts";
import { expiresByAge } from "./pages.ts";
import { reader } from "./reader.ts";

const listPage = /^(?:[\w-]+\.(?:s?html?|php|pl|cgi))?$/;

const locate = (url: URL): Place | undefined => {
  const isJson = url.pathname.endsWith(".json");
  const page = new URL(url);
  page.pathname = url.pathname.replace(/\.json$/, ".html");
  // `/b/2` and `/b/page/2` are pages of /b/, and no boards.
  const [, folder, number] =
    /^((?:\/[^/]+)+?\/)((?:page\/)?\d{1,3}\/?|catalog)$/.exec(page.pathname) ??
    [];
  const isPaged = folder !== undefined && !locatePage(page)[0]?.thread;
  const [at] = locatePage(isPaged ? new URL(url.origin + folder) : page);
  const { root, board, thread, page: below = "" } = at ?? {};
  if (root === undefined || board === undefined || root.includes("/."))
    return undefined;
  if (!thread && !listPage.test(below) && pageNumberAt(below) === undefined)
    return undefined;
  const path = isJson ? below.replace(".html", ".json") : below;
  return { root, board, thread, path: isPaged ? `${number}` : path };
};

const jsonIn = (text: string): unknown => {
  const { depth, values } = shapeOf(text);
  try {
    return depth > 64 || values > 1e6 ? undefined : JSON.parse(text);
  } catch {
    return undefined;
  }
};

const fromJson = (text: string, place: Place, source: OldSource): OldRead[] => {
  const json = jsonIn(text);
  const threads = place.path.startsWith("catalog.")
    ? [...reader.catalog(json, source).values()]
    : (listOf(json) ?? listOf(recordOf(json, source.fields).threads) ?? []);
  return (place.thread ? [json] : threads).flatMap((one) => {
    const read = reader.thread({ json: one }, source);
    return read?.thread.posts[0]?.time ? read : [];
  });
};

const isJson = (text: string): boolean => /^\s*[[{]/.test(text.slice(0, 256));

/** An archive or a list of recent posts has another order. */
const byBump = /^(?:$|index\.|catalog|threads\.|wakaba\.|board\.|page|\d)/;

const mayExpireEarly = ({ engine, thread }: OldRead): boolean => {
  const replies = Math.max(
    thread.listed?.replies ?? 0,
    thread.posts.length - 1,
  );
  return engine === "jschan"
    ? replies < early404.replies
    : expiresByAge(engine);
};

export const captureReader: CaptureReader = {
  locate,
  ranked: ({ thread, path }, threads) =>
    (thread === undefined && byBump.test(path) ? threads : [])
      .filter((read) => !read.thread.flags.sticky)
      .map((read) => ({
        id: read.thread.id,
        ...(mayExpireEarly(read) && { mayExpireEarly: true }),
      })),
  open: (source) => {
    const pages = reader.pages(source);
    // A post that links to no thread may be a sample, as on jschan's page of help.
    const shownOn = (text: string, { path }: Place) =>
      pages.survey({ text, path }).filter((one) => one.rank === 0 || one.path);
    const fromPage = (text: string, place: Place): OldRead[] =>
      shownOn(text, place).flatMap(
        ({ id }) => pages.thread(id, [{ text, path: place.path }]) ?? [],
      );
    return {
      assumed: pages.assumed,
      showsThreads: ({ text, place }) =>
        (isJson(text) ? fromJson(text, place, source) : shownOn(text, place))
          .length > 0,
      threads: ({ text, place }) =>
        (isJson(text) ? fromJson(text, place, source) : fromPage(text, place))
          // An index page may leave out any reply, so it shows no deletion.
          .map((read) =>
            read.thread.id === place.thread && !isExcerpt(place.path)
              ? read
              : { ...read, thread: { ...read.thread, extent: "partial" } },
          ),
    };
  },
};
