import type { Served } from "../../mirror/merge-thread.ts";
import type { BoardInfo } from "../../model/board.ts";
import type { Row } from "./rows.ts";

/** The listed public fields of a row, as JSON can hold them. */
export type PublicRecord = Readonly<Record<string, unknown>>;

/** All that is kept of a row. */
export interface Kept {
  /** Of its table's name, where several sites can share a database. */
  readonly prefix?: string;
  /** A moment that the backup is no older than. */
  readonly time?: number;
  readonly board?: BoardInfo & { readonly unlisted?: boolean };
  readonly post?: {
    readonly board: string;
    readonly thread: string;
    /** Digits, and after a `_` more digits. */
    readonly id: string;
    readonly record: PublicRecord;
  };
  /** What a thread's reader will look up. */
  readonly fact?: { readonly key: string; readonly value: PublicRecord };
  /** It should be a post, and lacks its number, thread or board. */
  readonly unreadable?: true;
}

export interface BackupSource {
  readonly board: string;
  readonly thread: string;
  readonly fact: (key: string) => PublicRecord | undefined;
}

/** Reads one engine's database. */
export interface BackupEngine {
  readonly name: string;
  /** The columns of its CSV files that have no header. */
  readonly layouts?: ReadonlyArray<ReadonlyArray<string>>;
  /** A backup of it that has no facts knows its files by MD5 alone. */
  readonly namesFilesInFacts?: true;
  /** A setting that its backups lack can hide the `email` of its records. */
  readonly mayHideEmails?: true;
  /** Nothing for a row that is private or another engine's. */
  readonly keep: (row: Row) => Kept | undefined;
  /** From its posts in the order of their numbers; `asOf` if it is older than the backup. */
  readonly thread: (
    records: ReadonlyArray<PublicRecord>,
    source: BackupSource,
  ) => Served | undefined;
  /** Where below `--media` the file with this address, and this id in GridFS, may lie. */
  readonly places: (path: string, gridId?: string) => ReadonlyArray<string>;
}
