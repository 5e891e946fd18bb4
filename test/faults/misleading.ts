import { groupBy } from "effect/Array";
import { picture } from "../../cli/demo/picture.ts";
import { answering, htmlPage, isMedia } from "../support/mirror.ts";
import { divert, rewriting, send, timingOut } from "../support/replies.ts";
import { wordsIn } from "./worlds.ts";

// Ways in which a site misleads while it seems to answer well. Each gives what
// it does in words, and the `intercept` that does it. `unlisted` gets the words
// of threads that a catalog leaves out, of which nothing else could tell.

const isThread = (path: string) => /^\/b\/(res|thread)\//.test(path);

const placeholders = ({ random }) => {
  const status = random.pick([200, 301]);
  const bytes = picture(404, 40, 30);
  const intercept = ({ url }, response) => {
    if (!isMedia(url)) return false;
    if (status === 301 && url !== "/404.png")
      response.writeHead(301, { location: "/404.png" }).end();
    else response.writeHead(200, { "content-type": "image/png" }).end(bytes);
    return true;
  };
  return { what: `every file is a placeholder, by ${status}`, intercept };
};

const lists = ["threads", "posts", "replies", "images", "comments"];
const half = (list) => Math.ceil(list.length / 2);

/** Cuts the records out of a reply, wherever its engine keeps them. */
const cutting = (cut) => (value) => {
  if (Array.isArray(value))
    return value[0]?.threads ? value.map(cutting(cut)) : cut(value);
  const key = lists.find((name) => Array.isArray(value[name]));
  return key ? { ...value, [key]: cut(value[key]) } : value;
};

const withoutTotal = (value) =>
  "total" in value ? { ...value, total: 0 } : value;

/** Changes one of the next replies, and perhaps all that follow from its address. */
const oneAddress =
  (changes) =>
  ({ random, world, unlisted }) => {
    const [how, change] = random.pick(Object.entries(changes));
    const lasts = random.chance(0.5);
    let left = random.below(world.board === "b" ? 4 : 10);
    let chosen: string | undefined;
    const matches = (path: string) => {
      if (!/\.json|\/api\//.test(path) || path.includes("filters/"))
        return false;
      if (left-- === 0) chosen = path;
      return path === chosen && (lasts || left === -1);
    };
    const intercept = rewriting(matches, (value) => {
      const changed = change(value);
      const kept = wordsIn(JSON.stringify(changed));
      for (const word of wordsIn(JSON.stringify(value)))
        if (chosen.includes("catalog") && !kept.includes(word))
          unlisted.add(word);
      return changed;
    });
    const what = `reply ${left + 1} is ${how}, ${lasts ? "for good" : "once"}`;
    return { what, intercept };
  };

const emptyPages = oneAddress({
  empty: cutting(() => []),
  "empty, and counts nothing": (value) =>
    withoutTotal(cutting(() => [])(value)),
});

const shortPages = oneAddress({
  "cut short": cutting((list) => list.slice(0, list.length >> 1)),
  // With no total, a list that lacks its newest records is only an old one.
  "without its beginning": (value) =>
    "total" in value ? cutting((list) => list.slice(half(list)))(value) : value,
});

const renamedFolders = ({ random, world }) => {
  const threads = world.board === "b" && random.chance(0.5);
  const isOld = threads ? isThread : isMedia;
  const front = answering((path) => path === "/", 200, htmlPage("Welcome"), {
    "content-type": "text/html",
  });
  const [how, location] = random.pick([
    ["leads to the new one", (path) => `/new${path}`],
    ["leads to the front page", () => "/"],
    ["is not found", undefined],
  ]);
  const intercept = (request, response) => {
    const { url } = request;
    if (url.startsWith("/new/")) {
      request.url = url.slice("/new".length);
      return false;
    }
    if (!isOld(url)) return front(request, response);
    if (location) response.writeHead(301, { location: location(url) }).end();
    else response.writeHead(404).end(htmlPage("Not found"));
    return true;
  };
  const what = `the folder of ${threads ? "threads" : "files"} is renamed, and the old one ${how}`;
  return { what, intercept };
};

const fileFields =
  /^(files|extra_files|tim|ext|filename|fsize|md5|representations|view_url|(large_|preview_)?file_url)$/;

/** Moves what a record says of its files under a name that no adapter knows. */
const reshaped = (name: string) => (value) => {
  if (Array.isArray(value)) return value.map(reshaped(name));
  if (value === null || typeof value !== "object") return value;
  const { moved = [], kept = [] } = groupBy(Object.entries(value), ([key]) =>
    fileFields.test(key) ? "moved" : "kept",
  );
  const rest = kept.map(([key, part]) => [key, reshaped(name)(part)]);
  const files = Object.fromEntries(moved);
  return {
    ...Object.fromEntries(rest),
    ...(moved.length > 0 && { [name]: files.files ?? [files] }),
  };
};

const unknownFileShapes = ({ random }) => {
  const name = random.pick(["attachments", "uploads"]);
  const intercept = rewriting(() => true, reshaped(name));
  return { what: `files are listed as "${name}"`, intercept };
};

/** How many numbers a booru's query covers. */
const widthOf = (path: string) => {
  const [, from, to] = /id:(\d+)\.\.(\d+)/.exec(path) ?? [];
  const [, last, after] = /id\.lte:(\d+), id\.gte?:(\d+)/.exec(path) ?? [];
  return Number(to - from + 1 || last - after || Infinity);
};

const dearQueries = {
  "a list of changes": (path) => /order:change|updated_at[^,]/.test(path),
  "a page of over 20 numbers": (path) =>
    /posts\.json.*page=a|sd=asc/.test(path) && widthOf(path) > 20,
  "a list of over three numbers": (path) =>
    /(\d+,){3}|(\|\| \w*id:\d+ ){3}/.test(path),
};

const slowQueries = ({ random, world }) => {
  const booru = world.board !== "b";
  const [which, matches] = random.pick(
    Object.entries(
      booru
        ? dearQueries
        : {
            "a thread": isThread,
            "a page": (path) => path.endsWith(".html"),
          },
    ),
  );
  const intercept = timingOut(world.site.engine, matches);
  return { what: `${which} times out`, intercept, passable: booru };
};

export const misleadings = [
  placeholders,
  emptyPages,
  shortPages,
  renamedFolders,
  unknownFileShapes,
  slowQueries,
];

/** Changes every page of a thread, or every page. */
const spoiltPages =
  (how: string, change: (html: string, random) => string) =>
  ({ random }) => {
    const everyPage = random.chance(0.3);
    const intercept = ({ url }, response) => {
      if (everyPage ? !url.endsWith(".html") : !isThread(url)) return;
      divert(response, ({ status, headers, body }) => {
        const { "content-length": _, ...kept } = headers;
        const spoilt = status === 200 ? change(`${body}`, random) : body;
        send(response, { status, headers: kept, body: Buffer.from(spoilt) });
      });
    };
    return {
      what: `${everyPage ? "all" : "threads'"} pages ${how}`,
      intercept,
    };
  };

/** For a site that has no JSON. */
export const pageMisleadings = [
  placeholders,
  spoiltPages("are cut off", (html, random) =>
    html.slice(0, random.below(html.length)),
  ),
  spoiltPages("have replies in an unknown form", (html) =>
    html.replace(/(class="reply">.*?)<input[^>]*>/g, "$1"),
  ),
  spoiltPages("have their text in an unknown element", (html) =>
    html.replaceAll("blockquote>", "section>"),
  ),
  spoiltPages("link their files by a script", (html) =>
    html.replace(/href="[^"]*\/src\/[^"]*"/g, 'href="#" onclick="open()"'),
  ),
  renamedFolders,
  slowQueries,
];
