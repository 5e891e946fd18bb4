import { BumpError, failure } from "../../base/error.ts";
import { formatBytes } from "../../base/units.ts";

/** A row of a table or a document of a collection, private fields and all. */
export interface Row {
  /** Empty if the backup does not say. */
  readonly database: string;
  readonly table: string;
  readonly fields: Readonly<Record<string, unknown>>;
}

/** What reading has shown of a backup as a whole. */
export interface Condition {
  /** It ends, or stops making sense, before it should. */
  cut: boolean;
  /** By table, the rows that cannot be read. */
  readonly unreadable: Map<string, number>;
  /** No earlier than this was it made, by its own word. */
  made: number;
}

export const newCondition = (): Condition => ({
  cut: false,
  unreadable: new Map(),
  made: 0,
});

/** More tables than this are not told apart in the report. */
const tablesNamed = 1000;

export const noteUnreadable = ({ unreadable }: Condition, table: string) => {
  const key = unreadable.size < tablesNamed ? table.slice(0, 64) : "";
  unreadable.set(key, (unreadable.get(key) ?? 0) + 1);
};

/**
 * Yields the whole rows at the start of `bytes`, and returns how many bytes it
 * is done with. The rest come again, with more behind them, until `last`.
 */
export type Parser = (bytes: Buffer, last: boolean) => Generator<Row, number>;

/** MongoDB's own limit, with the room that it leaves above it. */
export const maxRowBytes = (16 << 20) + (16 << 10);

export const tooLarge = (what: string): BumpError =>
  failure(
    "too-large",
    `${what}, which no board's backup does. Nothing was imported; get another copy.`,
  );

export const rowTooLarge = () =>
  tooLarge(`it holds a row or statement of over ${formatBytes(maxRowBytes)}`);

/** Ends where the bytes are cut or corrupt, since what came before is sound. */
export async function* untilDamage<A>(
  source: AsyncIterable<A>,
  condition: Condition,
) {
  try {
    yield* source;
  } catch (cause) {
    if (!(cause instanceof BumpError) || cause.reason !== "damaged")
      throw cause;
    condition.cut = true;
  }
}

/** Runs a parser over a stream, holding little more than one row of it. */
export async function* rowsIn(
  source: AsyncIterable<Uint8Array>,
  parse: Parser,
  condition: Condition,
): AsyncGenerator<Row> {
  let waiting: Uint8Array[] = [];
  let [size, wanted] = [0, 0];
  for await (const chunk of untilDamage(source, condition)) {
    waiting.push(chunk);
    size += chunk.length;
    if (size < wanted) continue;
    const bytes = Buffer.concat(waiting);
    const rows = parse(bytes, false);
    let next = rows.next();
    for (; !next.done; next = rows.next()) yield next.value;
    waiting = [bytes.subarray(next.value)];
    size -= next.value;
    if (size > maxRowBytes) throw rowTooLarge();
    // A long row is parsed again only when it has doubled, which keeps the work linear.
    wanted = Math.min(2 * size, maxRowBytes + 1);
  }
  yield* parse(Buffer.concat(waiting), true);
}
