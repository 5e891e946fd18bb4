import type * as Effect from "effect/Effect";
import type { BumpError } from "../base/error.ts";
import type { Board, BoardInfo, SiteRecord } from "../model/board.ts";
import type { StoredFile } from "../model/file.ts";
import type { Post } from "../model/post.ts";
import type { Thread, ThreadFlags, ThreadSnapshot } from "../model/thread.ts";
import type { SiteClient, Upload } from "./client.ts";
import type { CatalogEntry } from "./importer.ts";
import type { Needs, SettingChange, SettingsForms, Trigger } from "./staff.ts";

/** What a board allows. A limit that is left out does not apply. */
export interface Limits {
  /** Each thread beyond these deletes the one at the bottom. */
  readonly threads?: number;
  /** Threads below the first `after` go too, if they have fewer `replies`. */
  readonly earlyPruning?:
    | false
    | {
        readonly after: number;
        readonly replies: number;
        /** Only once the board is over its limit. */
        readonly whenFull?: boolean;
      };
  /** In one thread. */
  readonly replies?: number;
  /** The replies after which a thread no longer rises. */
  readonly bumps?: number;
  readonly textLength?: number;
  /** In one post. */
  readonly files?: number;
  /** The bytes of all the files of one post. */
  readonly postSize?: number;
  /** The bytes of one file. */
  readonly fileSize?: number;
  /** Media types such as `image/png`, or kinds such as `image`. */
  readonly types?: ReadonlyArray<string>;
  /** Whether a file that the board has already is refused. */
  readonly uniqueFiles?: boolean;
  /** Whether the board has markup for code. */
  readonly code?: boolean;
  /** Whether its markup for bold and italic works. */
  readonly emphasis?: boolean;
  /** Milliseconds between any two posts. */
  readonly interval?: number;
  /** Milliseconds between two new threads. */
  readonly threadInterval?: number;
}

export interface KnownLimits {
  readonly limits: Limits;
  /**
   * Those that are only the engine's defaults. A file that breaks one is tried
   * all the same, and a timer is kept only once the site has shown that it runs.
   */
  readonly assumed: ReadonlyArray<keyof Limits>;
}

/** What the user chose for one port. */
export interface PortOptions {
  /** Whether a post begins with its original number, date and tripcode. */
  readonly header: boolean;
  /** For a booru: added to every upload. */
  readonly tags: ReadonlyArray<string>;
  /** For a booru: the rating of what has none. */
  readonly rating?: string;
}

/** A post on the target. */
export interface Placed {
  readonly thread: string;
  readonly id: string;
}

/** What is still to be sent of one post of the source. */
export interface Remainder {
  readonly thread: Thread;
  /** Its quotes bear the target's numbers; those that have none are `dead`. */
  readonly post: Post;
  /** The posts that it has become so far. */
  readonly parts: ReadonlyArray<Placed>;
  /** 0 at first, then the last draft's `resumeAt`; null once all text is sent. */
  readonly resumeAt: number | null;
  /** Stored, within the limits, and neither sent nor refused yet. */
  readonly files: ReadonlyArray<StoredFile>;
  /** The target's thread that takes this thread's replies, if one has room. */
  readonly home: string | undefined;
  /** The time of the source's post that opened `home`. */
  readonly homeSince: number | undefined;
  /** The target's thread that took them until it was full. */
  readonly continues: string | undefined;
}

export interface DraftFile
  extends Pick<StoredFile, "name" | "sha256" | "md5" | "size" | "spoiler"> {
  readonly mime: string;
  /** For a file that the poster made, and that the archive does not hold. */
  readonly bytes?: Uint8Array;
}

/** What the importer should find of a draft. What is left out is not compared. */
export interface Shown {
  /** Plain text. White space is not compared. */
  readonly text: string;
  /** Its live quotes in order, each as `leafText` spells it. */
  readonly quotes: ReadonlyArray<string>;
  readonly name?: string;
  readonly subject?: string;
  readonly email?: string;
  /** What the target has added to the name: a tripcode, staff title or flag. */
  readonly trip?: string;
  readonly capcode?: string;
  readonly flag?: string;
  /** Whether the draft's files keep their names and spoilers. */
  readonly fileDetails?: boolean;
  readonly rating?: string;
  /** The target may add others. */
  readonly tags?: ReadonlyArray<string>;
  readonly sources?: ReadonlyArray<string>;
}

/** One post, upload or comment, ready to be sent. It must carry something. */
export interface Draft {
  /** The thread that it goes into; undefined if it opens one. */
  readonly thread: string | undefined;
  /** Whatever the poster's own `submit` needs. */
  readonly fields: Readonly<Record<string, string>>;
  readonly files: ReadonlyArray<DraftFile>;
  /** Where the next draft takes up the text; null if none is left. */
  readonly resumeAt: number | null;
  readonly shows: Shown;
}

/** Takes words that do not vary from post to post: the ledger keeps them. */
export interface Remarks {
  /** Something that the target will not have. */
  readonly lose: (what: string) => void;
  /** A limit that was met, and what is done about it. */
  readonly meet: (what: string) => void;
}

/** `said` is the site's own words, on one line. */
export type Outcome =
  | {
      /** `existing`: the target has it already, as a booru has a picture. */
      readonly kind: "posted" | "existing";
      readonly id: string;
      /** What the target is seen to have dropped. */
      readonly losses?: ReadonlyArray<string>;
      /** Those of `shows.tags` that it has not dropped or resolved as aliases. */
      readonly tags?: ReadonlyArray<string>;
    }
  /** A flood timer runs, for `millis` more if the site says so. */
  | { readonly kind: "wait"; readonly millis?: number }
  /** The thread takes no replies. */
  | { readonly kind: "locked" | "full" | "gone" }
  /** One of the files is at fault. `why` is fit for `Remarks.lose`. */
  | {
      readonly kind: "fileRefused";
      readonly why: string;
      readonly said: string;
    }
  | { readonly kind: "refused"; readonly said: string }
  /** The engine broke down, perhaps after storing the post. */
  | { readonly kind: "crashed"; readonly said: string };

/**
 * A board of a live site, with its staff logged in. Where anything but `submit`
 * fails as `throttled`, the core waits and asks again.
 */
export interface Session extends KnownLimits {
  /** For the plan: what the site's admin calls each limit. */
  readonly settingNames: Readonly<Partial<Record<keyof Limits, string>>>;
  /** A captcha or the like that is known beforehand, and what to change. */
  readonly wall?: { readonly message: string; readonly threadsOnly: boolean };
  /** Milliseconds that an accepted post may take to show in the read API. */
  readonly settleTime: number;
  /** Threads bumped within these milliseconds stand in no certain order. */
  readonly clockStep?: number;
  /** The account is bound by the timers, so even assumed ones are kept at once. */
  readonly timersApply?: boolean;
  /** Milliseconds before a text or a file may be posted again. */
  readonly repeatInterval?: number;
  readonly triggers?: ReadonlyArray<Trigger>;
  /** What visitors meet now that a trigger can bring about, such as a captcha. */
  readonly restrictions?: ReadonlyArray<string>;
  /** The board as staff see it, where what the importer reads is cached. */
  readonly uncached?: {
    readonly threads: Effect.Effect<ReadonlyArray<CatalogEntry>, BumpError>;
    readonly thread?: (
      id: string,
    ) => Effect.Effect<ThreadSnapshot | undefined, BumpError>;
  };
  /** Gives all of a post's `files` a spoiler, where the posting form cannot. */
  readonly hideFiles?: (
    post: string,
    files: number,
  ) => Effect.Effect<void, BumpError>;
  /** The settings that stand in the way. Pure. */
  readonly changesFor?: (needs: Needs) => ReadonlyArray<SettingChange>;
  readonly forms?: SettingsForms;
  /** It lists other bytes than it was sent, so files cannot be read back. */
  readonly rewritesFiles?: boolean;
  /** The next draft, or nothing if the target can take no more of it. Pure. */
  readonly compose: (rest: Remainder, remarks: Remarks) => Draft | undefined;
  /**
   * Sends a draft once; `uploads` are its files, in order. A failure as `wall`
   * or `config` says that nothing was stored. After any other, the core reads
   * the target before it sends the draft again. A thread can be sought only in
   * a catalog, so without one a repeat must come out as `existing`.
   */
  readonly submit: (
    draft: Draft,
    uploads: ReadonlyArray<Upload>,
  ) => Effect.Effect<Outcome, BumpError>;
  readonly flags?: {
    readonly settable: ReadonlyArray<keyof ThreadFlags>;
    /** Changes those that differ from `current`, as the target has them now. */
    readonly set: (
      thread: string,
      wanted: ThreadFlags,
      current: ThreadFlags,
    ) => Effect.Effect<void, BumpError>;
  };
}

export interface SessionRequest {
  /** The target's board. */
  readonly board: string;
  readonly source: { readonly site: SiteRecord; readonly board: Board };
  readonly options: PortOptions;
}

/** Writes into a live site of one engine. It has no disk, retry or clock. */
export interface Poster {
  /** Logs in and learns the board's limits. It changes nothing on the site. */
  readonly open: (
    client: SiteClient,
    request: SessionRequest,
  ) => Effect.Effect<Session, BumpError>;
  /** Logs in and makes a board. Left out where that always takes a captcha. */
  readonly createBoard?: (
    client: SiteClient,
    board: BoardInfo,
  ) => Effect.Effect<void, BumpError>;
}

/** @deprecated Another name for `Session`. */
export type Desk = Session;
/** @deprecated Another name for `SessionRequest`. */
export type DeskRequest = SessionRequest;
