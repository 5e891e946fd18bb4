import { mkdirSync, rmSync, statSync } from "node:fs";
import { dirname } from "node:path";
import type Database from "libsql";
import { indexVersion, schema } from "./schema.ts";

type Parameter = string | number | null;

export const literal = (text: string): string =>
  `'${text.replaceAll("'", "''")}'`;

const inodeOf = (path: string): bigint | undefined =>
  statSync(path, { bigint: true, throwIfNoEntry: false })?.ino;

/** Takes the log with it, which would be read into the next file of this name. */
export const removeIndex = (path: string): void =>
  rmSync(dirname(path), { recursive: true, force: true, maxRetries: 3 });

/** A connection to the search index. Its calls block, and throw. */
export class Index {
  readonly #database: Database.Database;
  readonly #inode: bigint | undefined;
  readonly #statements = new Map<string, Database.Statement>();

  /** Only one process at a time may open, write or remove an index. */
  constructor(
    Driver: typeof Database,
    readonly path: string,
  ) {
    const isNew = inodeOf(path) === undefined;
    if (isNew) removeIndex(path);
    mkdirSync(dirname(path), { recursive: true });
    this.#database = new Driver(path);
    this.#inode = inodeOf(path);
    this.exec(`
      PRAGMA busy_timeout = 30000;
      PRAGMA journal_mode = WAL;
      PRAGMA synchronous = NORMAL;
      PRAGMA journal_size_limit = 16777216;
      PRAGMA cache_size = -24576;
      PRAGMA temp_store = FILE;`);
    if (isNew) this.exec(`BEGIN; ${schema} COMMIT;`);
    if (this.column("PRAGMA user_version")[0] !== indexVersion)
      throw new Error("it is unfinished, or of another version");
  }

  /** The cache folder may be deleted, and the index made anew, at any time. */
  get isInPlace(): boolean {
    return this.#inode !== undefined && inodeOf(this.path) === this.#inode;
  }

  exec(sql: string): void {
    this.#database.exec(sql);
  }

  /** A statement with parameters is one that recurs, and is kept. */
  #prepare(sql: string, parameters: Parameter[]): Database.Statement {
    const statement = this.#statements.get(sql) ?? this.#database.prepare(sql);
    if (parameters.length > 0) this.#statements.set(sql, statement);
    return statement;
  }

  run(sql: string, ...parameters: Parameter[]): void {
    this.#prepare(sql, parameters).run(parameters);
  }

  rows<Row extends unknown[]>(sql: string, ...parameters: Parameter[]): Row[] {
    return this.#prepare(sql, parameters).raw().all(parameters) as Row[];
  }

  column(sql: string, ...parameters: Parameter[]): number[] {
    return this.rows<[number]>(sql, ...parameters).map(([value]) => value);
  }

  /** All rows in one statement: a call into the driver costs more than a row. */
  insert(into: string, rows: ReadonlyArray<ReadonlyArray<unknown>>): void {
    const columns = rows[0]?.map((_, at) => `value ->> ${at}`).join();
    if (columns === undefined) return;
    this.run(
      `INSERT INTO ${into} SELECT ${columns} FROM json_each(?)`,
      JSON.stringify(rows),
    );
  }

  transaction<A>(mode: "DEFERRED" | "IMMEDIATE", work: () => A): A {
    this.exec(`BEGIN ${mode}`);
    try {
      const result = work();
      this.exec("COMMIT");
      return result;
    } finally {
      if (this.#database.inTransaction) this.exec("ROLLBACK");
    }
  }

  /** The driver lets go of the file once the statements are collected too. */
  close(): void {
    this.#statements.clear();
    this.#database.close();
  }
}

/**
 * Rewrites the index, as deleted rows linger in its segments, free pages and
 * log. That is slow, so a second connection does it off the main thread.
 */
export const scrub = async (index: Index): Promise<void> => {
  const { default: Driver } = await import("libsql/promise");
  const database = new Driver(index.path, {});
  try {
    await database.exec(`
      PRAGMA busy_timeout = 30000;
      PRAGMA temp_store = FILE;
      DELETE FROM label WHERE n NOT IN (SELECT value FROM post, json_each(labels));
      INSERT INTO text (text) VALUES ('optimize');
      VACUUM;
      PRAGMA wal_checkpoint(FULL);`);
  } finally {
    database.close();
  }
  const [busy] = index.column("PRAGMA wal_checkpoint(TRUNCATE)");
  if (busy !== 0 || !index.isInPlace) throw new Error("its log is in use");
};
