import { type Cheerio, load } from "cheerio/slim";
import { DomHandler, DomUtils } from "htmlparser2";
import { decodedSegment } from "../../kit/imageboard/locate.ts";
import { ShallowParser } from "../../kit/imageboard/shallow-parser.ts";

const maxDepth = 128;

class ShallowHandler extends DomHandler {
  readonly isFull = () => this.tagStack.length > maxDepth;
}

type Found = Cheerio<ShallowHandler["root"]["children"][number]>;

/** vichan 5.2 ends the time in its zone's offset in seconds, where others put `Z`. */
const secondsOf = (datetime = ""): number | undefined => {
  const [, clock, zone = "Z"] =
    /^(.{19})(Z|[+-]\d\d:\d\d|-?\d+)?$/.exec(datetime) ?? [];
  const offset = /^-?\d+$/.test(zone) ? Number(zone) : undefined;
  const time = Date.parse(`${clock}${offset === undefined ? zone : "Z"}`);
  return Number.isNaN(time) ? undefined : time / 1000 - (offset ?? 0);
};

const fileRecord = (file: Found) => {
  const href = file.find(".fileinfo a[href]").attr("href");
  if (href === undefined) return { ext: "deleted" };
  const stored = decodedSegment(href.split("/").at(-1) ?? "");
  const [, tim = stored, ext = ""] = /^(.*)(\.\w+)$/s.exec(stored) ?? [];
  const shown = file.find(".postfilename");
  const name =
    file.find("a[download]").attr("download") ??
    shown.attr("title") ??
    shown.text();
  const [, w, h] =
    /\b(\d+)x(\d+)\b/.exec(file.find(".unimportant").text()) ?? [];
  return {
    tim,
    ext,
    filename: name.replace(/\.\w+$/, "") || tim,
    ...(w && { w: Number(w), h: Number(h) }),
  };
};

const postRecord = (post: Found, no: string, thread: string) => {
  const intro = post.children(".intro");
  const html = (selector: string) =>
    intro.find(selector).first().html() || undefined;
  const marked = (title: string) =>
    Number(intro.find(`[title="${title}"]`).length > 0);
  const body = post.children(".body");
  body.find(".public_ban").remove();
  // An opening post's files stand before it, in its thread's element.
  const holder = no === thread ? post.parent() : post;
  const files = holder.children(".files").children(".file");
  const [first, ...more] = files
    .toArray()
    .map((_, at) => fileRecord(files.eq(at)));
  const embed = holder
    .children("iframe, embed, object, .video-container")
    .first();
  return {
    no: Number(no),
    resto: no === thread ? 0 : Number(thread),
    time: secondsOf(intro.find("time").attr("datetime")),
    sub: html(".subject"),
    name: html(".name"),
    trip: html(".trip"),
    capcode: html(".capcode")?.replace(/^\s*##\s*/, ""),
    email: intro
      .find("a.email")
      .attr("href")
      ?.replace(/^mailto:/, "")
      .replaceAll("&", "&amp;"),
    id: html(".poster_id"),
    com: body.html() ?? undefined,
    embed: embed.length > 0 ? embed.toString() : undefined,
    sticky: marked("Sticky"),
    locked: marked("Locked"),
    cyclical: marked("Cyclical"),
    ...first,
    ...(more.length > 0 && { extra_files: more }),
  };
};

/**
 * A vichan thread's page as the JSON that the engine would have served. No page
 * links to that JSON, so a copy made by following links does not hold it.
 */
export const recordsFromPage = (page: string): unknown => {
  const handler = new ShallowHandler();
  new ShallowParser(handler, handler.isFull).end(page);
  const $ = load(handler.root);
  // A selector over the whole page is quadratic in its top-level elements.
  const found = DomUtils.findAll(
    ({ attribs }) => /^(op|reply)_\d+$/.test(attribs.id ?? ""),
    handler.root.children,
  );
  const thread = /^op_(\d+)$/.exec(found[0]?.attribs.id ?? "")?.[1];
  if (thread === undefined) return undefined;
  const posts = found.map((post) =>
    postRecord($(post), post.attribs.id?.split("_")[1] ?? "", thread),
  );
  return { posts };
};
