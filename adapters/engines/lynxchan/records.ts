import type { ThumbnailShape } from "../../../core/writing.ts";
import {
  type ConvertedFile,
  type ConvertedPost,
  type ConvertedThread,
  colourId,
  countryOf,
  type Destination,
} from "../../kit/imageboard/converted.ts";
import type { Spelling } from "../../kit/imageboard/mongo.ts";
import type { ServedFile } from "../../kit/imageboard/numbered.ts";
import {
  deadQuotesAsText,
  escaping,
  storedHtml,
} from "../../kit/imageboard/stored-html.ts";
import { html } from "./html.ts";
import { render } from "./render.ts";

// What the bundle's documents and the read API's posts have in common.

export const shape: ThumbnailShape = { width: 128, height: 128, format: "png" };

export const icons = { spoiler: "/spoiler.png", other: "/genericThumb.png" };

/** LynxChan prints fields as stored, and leaves `&` alone when it escapes them. */
export const escapeField = (text: string): string =>
  escaping(/[<>"]/g)(text).replaceAll("'", "&apos;");

const field = (text: string | null) => (text ? escapeField(text) : null);

export const pathsOf = ({ sha256, extension }: ServedFile) => ({
  file: `/.media/${sha256}.${extension}`,
  thumbnail: `/.media/t_${sha256}`,
});

export const fileOf = (file: ConvertedFile) => {
  const paths = pathsOf(file);
  const thumb = file.preview ? paths.thumbnail : icons.other;
  return {
    originalName: escapeField(file.name),
    path: paths.file,
    thumb: file.spoiler ? icons.spoiler : thumb,
    mime: file.mime,
    size: file.size,
    width: file.pixels?.width ?? null,
    height: file.pixels?.height ?? null,
  };
};

/** The tripcode is part of the name, so a `#` in a name would forge one. */
const nameOf = (post: ConvertedPost, to: Destination): string => {
  const name = post.name ?? (post.trip ? "" : "Anonymous");
  if (name.includes("#")) to.losses.add("# in names (kept as ＃)", post.id);
  const trip = post.trip?.replace(/^!{0,2}/, (bangs) =>
    bangs.length > 1 ? "##" : "#",
  );
  return escapeField(name.replaceAll("#", "＃") + (trip ?? ""));
};

/** The fields that a thread and a reply both have, but for the files. */
export const postOf = (post: ConvertedPost, to: Destination, as: Spelling) => {
  const country = countryOf(post, to.losses);
  const code = country?.code.toLowerCase();
  return {
    name: nameOf(post, to),
    signedRole: field(post.capcode),
    email: field(post.email),
    id: colourId(post, to.losses),
    subject: field(post.subject),
    markdown: storedHtml(html, post, to),
    message: render(deadQuotesAsText(post.body), { code: true }).text,
    creation: as.date(post.time),
    ...(country && {
      flag: `/.static/flags/${code}.png`,
      flagName: escapeField(country.name),
      flagCode: `-${code}`,
    }),
    ...(post.banMessage && { banMessage: escapeField(post.banMessage) }),
    ...(post.edited !== null && {
      lastEditTime: as.date(post.edited),
      lastEditLogin: "unknown",
    }),
  };
};

export const flagsOf = (thread: ConvertedThread) => ({
  locked: thread.locked,
  pinned: thread.sticky,
  cyclic: thread.cyclic,
  autoSage: thread.bumpLocked,
});
