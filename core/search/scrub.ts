import type { Index } from "./database.ts";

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
