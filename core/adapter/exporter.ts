import type * as Effect from "effect/Effect";
import type * as Stream from "effect/Stream";
import type { Blobs } from "../archive/blobs.ts";
import type { ArchiveFolder } from "../archive/folder.ts";
import type { Keeper } from "../archive/keeper.ts";
import type { BumpError } from "../base/error.ts";
import type { Board, SiteRecord } from "../model/board.ts";
import type { FullThread, PostRef } from "../model/thread.ts";
import type { Losses } from "./losses.ts";
import type { SiteLayout } from "./pages.ts";

/** The services of an open archive. */
export type Archive = Keeper | Blobs | ArchiveFolder;

/** A board as one reader may see it: rule 7 and `--where` are applied. */
export interface BoardView {
  readonly site: SiteRecord;
  readonly board: Board;
  /** Whether it shows what moderators removed. */
  readonly includeDeleted: boolean;
  /** By number, one in memory at a time. It can be run more than once. */
  readonly threads: Stream.Stream<FullThread, BumpError, Archive>;
  /** The thread of this number that began at `time`, or else the newest. */
  readonly thread: (
    id: string,
    time?: number,
  ) => Effect.Effect<FullThread | undefined, BumpError, Archive>;
  /**
   * The post that a quote written at time `at` means, on this board or another
   * of its site; nothing if it is not held or is hidden from this reader.
   */
  readonly locate: (
    link: { readonly id: string; readonly board?: string },
    at?: number,
  ) => Effect.Effect<PostRef | undefined, BumpError, Archive>;
}

export type Content =
  | { readonly text: string }
  | { readonly bytes: Uint8Array }
  /** Text too long to hold. */
  | { readonly chunks: Stream.Stream<string, BumpError, Archive> }
  /** A stored file, by its SHA-256. */
  | { readonly blob: string };

/** One file of an export. `path` is relative, with `/` between its parts. */
export type Entry = Content & {
  readonly path: string;
  readonly mtime?: number;
  /** In a folder, it is a program. */
  readonly executable?: boolean;
};

export type Entries = Stream.Stream<Entry, BumpError, Archive>;

export interface ExportRequest {
  readonly view: BoardView;
  /** The values of the format's own flags, by name without the dashes. */
  readonly options: Readonly<Record<string, ReadonlyArray<string> | undefined>>;
  /** Takes whatever the format cannot hold. */
  readonly losses: Losses;
  /** Where the board's site had its pages, for redirects. */
  readonly layout?: SiteLayout;
  /** What the archive is known to lack of the board, as in "2 threads". */
  readonly lacks?: ReadonlyArray<string>;
}

/** Several boards of one site, to be written as one thing. */
export interface SiteRequest extends Omit<ExportRequest, "view" | "lacks"> {
  /** A board that the user has renamed has its new name in `options.board`. */
  readonly boards: ReadonlyArray<ExportRequest>;
}

export interface Exporter {
  readonly entries: (request: ExportRequest) => Entries;
  /** Without it, the format takes one board at a time. */
  readonly site?: (request: SiteRequest) => Entries;
  /** For an engine's read API: the one entry at `path`, to serve it live. */
  readonly answer?: (
    view: BoardView,
    path: string,
    query?: URLSearchParams,
  ) => Effect.Effect<Entry | undefined, BumpError, Archive>;
}

export interface FormatFlag {
  readonly name: string;
  /** What the help calls its value. */
  readonly value: string;
  readonly summary: string;
}

/** A value of `bump export --to`. The core writes what its exporter yields. */
export interface Format {
  readonly name: string;
  readonly summary: string;
  /** `text` is the contents of the entries, to a file or standard output. */
  readonly container: "text" | "folder" | "tar" | "car" | "wacz";
  /** A backup holds what moderators removed, too. */
  readonly backup?: boolean;
  /** It holds pools and galleries. Of any other, they are reported as lost. */
  readonly collections?: boolean;
  readonly flags?: ReadonlyArray<FormatFlag>;
  readonly load: () => Promise<Exporter>;
}
