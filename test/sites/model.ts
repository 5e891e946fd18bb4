import { createHash } from "node:crypto";
import mime from "mime";
import { picture } from "../../cli/demo/picture.ts";

/** A file to post. */
export interface NewFile {
  name: string;
  bytes: Buffer;
  spoiler?: boolean;
  mime?: string;
  width?: number;
  height?: number;
}

export interface SiteFile extends NewFile {
  mime: string;
  /** With its dot, as the uploader spelt it. */
  extension: string;
  md5: string;
  sha256: string;
  /** Unique on the site, for engines that name a file by its time. */
  stamp: string;
  deleted: boolean;
  post: SitePost;
}

export interface NewPost {
  /** Left out for a new thread. */
  thread?: number;
  /** As typed. */
  text?: string;
  /** In place of what the engine would make of `text`. */
  html?: string;
  name?: string;
  trip?: string;
  capcode?: string;
  email?: string;
  subject?: string;
  posterId?: string;
  flag?: { code: string; name: string };
  banMessage?: string;
  /** The address of a player. */
  embed?: string;
  files?: NewFile[];
  /** Unix milliseconds. */
  time?: number;
  /** Laid over the post's JSON, to serve what no engine should. */
  wire?: Record<string, unknown>;
}

export interface SitePost extends NewPost {
  board: string;
  no: number;
  /** Its own number, on an opening post. */
  thread: number;
  time: number;
  text: string;
  html: string;
  files: SiteFile[];
  edited?: number;
}

export interface SiteThread {
  no: number;
  /** The opening post first. */
  posts: SitePost[];
  bumped: number;
  sticky: boolean;
  locked: boolean;
  cyclic: boolean;
  bumpLocked: boolean;
  archived: boolean;
  /** When its pages were last written. */
  changed: number;
}

export interface SiteBoard {
  id: string;
  title: string;
  description: string;
  threads: Map<number, SiteThread>;
  posts: Map<number, SitePost>;
  /** Where moved threads went. */
  moved: Map<number, { board: string; no: number }>;
  next: number;
  changed: number;
  /** A new thread prunes those beyond it. */
  threadLimit: number;
  /** LynxChan cuts its catalog at the site's limit, though the board holds more. */
  catalogLimit: number;
  bumpLimit: number;
  /** The replies that a cyclic thread keeps. */
  cycleLimit: number;
  /** Laid over what the engine publishes of the board's settings. */
  settings: Record<string, unknown>;
}

/** An engine's HTML for typed text. `find` looks up a quoted post. */
export type Markup = (
  text: string,
  context: {
    root: string;
    board: string;
    thread: number;
    hasBoard: (id: string) => boolean;
    find: (board: string, no: number) => SitePost | undefined;
  },
) => string;

/** A PNG whose bytes are those of no other seed. */
export const pictureFile = (seed: number, more = {}): NewFile => ({
  name: `hills-${seed}.png`,
  bytes: picture(seed),
  ...more,
});

/** A clock that starts in 2020 and gains a second whenever it is read. */
export const steppingClock = (start = Date.UTC(2020, 0, 1)) => {
  let time = start - 1000;
  return () => {
    time += 1000;
    return time;
  };
};

export const described = (file: NewFile) => ({
  mime: mime.getType(file.name) ?? "application/octet-stream",
  ...(file.bytes.toString("latin1", 12, 16) === "IHDR" && {
    width: file.bytes.readUInt32BE(16),
    height: file.bytes.readUInt32BE(20),
  }),
  ...file,
  extension: /\.[^.]+$/.exec(file.name)?.[0] ?? "",
  md5: createHash("md5").update(file.bytes).digest("hex"),
  sha256: createHash("sha256").update(file.bytes).digest("hex"),
});

/** The live threads in the catalog's order. */
export const liveThreads = (board: SiteBoard) =>
  [...board.threads.values()]
    .filter((thread) => !thread.archived)
    .sort(
      (a, b) => +b.sticky - +a.sticky || b.bumped - a.bumped || b.no - a.no,
    );

export const liveFiles = (post: SitePost) =>
  post.files.filter((file) => !file.deleted);

export const countFiles = (posts: SitePost[]) =>
  posts.reduce((sum, post) => sum + liveFiles(post).length, 0);

/** Whether an engine makes a thumbnail of it. */
export const isVisual = (file: SiteFile) => /^(image|video)\//.test(file.mime);
