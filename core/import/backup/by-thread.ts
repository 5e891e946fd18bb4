import * as Effect from "effect/Effect";
import { openSpill } from "../../export/spill.ts";
import { openScratchFile, type Span } from "../../export/spool.ts";
import type { PublicRecord } from "./engine.ts";

const maxThreadPosts = 50_000;
const maxThreadLength = 32 << 20;
const maxWaitingLength = 2 << 20;

export interface SortedThread {
  readonly id: string;
  /** By number. */
  readonly records: ReadonlyArray<PublicRecord>;
  /** Posts beyond the limits. */
  readonly excess: number;
}

/** Text that sorts as the numbers in an id do. */
const sorting = (id: string) =>
  id
    .split("_")
    .map((digits) => String.fromCharCode(64 + digits.length) + digits)
    .join("_");

/**
 * Sorts posts by thread on the disk. Only the places of a thread's pieces are in
 * LevelDB: with the posts too, its mapped tables would add 70 MB to the process.
 */
export const openThreadSorter = Effect.gen(function* () {
  const spool = yield* openScratchFile;
  const pieces = yield* openSpill();
  let waiting = new Map<string, string>();
  let waitingLength = 0;

  const flush = async () => {
    const texts = [...waiting.values()];
    let [start] = spool.append(Buffer.from(texts.join("")));
    for (const [key, text] of waiting) {
      const size = Buffer.byteLength(text);
      await pieces.set(
        `${key} ${sorting(String(start))}`,
        `[${start},${size}]`,
      );
      start += size;
    }
    [waiting, waitingLength] = [new Map(), 0];
  };

  const add = async (
    board: number,
    thread: string,
    id: string,
    json: string,
  ) => {
    const key = `${board} ${sorting(thread)}`;
    const line = `${sorting(id)} ${json}\n`;
    waiting.set(key, (waiting.get(key) ?? "") + line);
    waitingLength += line.length;
    if (waitingLength > maxWaitingLength) await flush();
  };

  /** Of two rows with one number, the later stands. */
  const read = (thread: string, spans: ReadonlyArray<Span>) => {
    const posts = new Map<string, PublicRecord>();
    let [length, excess] = [0, 0];
    for (const span of spans) {
      const lines = spool.read(span).toString().split("\n");
      for (const line of lines.slice(0, -1)) {
        const [id = ""] = line.split(" ", 1);
        length += line.length;
        const isFull = length > maxThreadLength || posts.size >= maxThreadPosts;
        if (isFull && id !== thread) excess++;
        else posts.set(id, JSON.parse(line.slice(id.length)));
      }
    }
    const sorted = [...posts].sort(([a], [b]) => (a < b ? -1 : 1));
    const records = sorted.map(([, record]) => record);
    return { id: thread.slice(1), records, excess };
  };

  /** A board's threads, one in memory at a time. Call `flush` first. */
  async function* threads(board: number): AsyncGenerator<SortedThread> {
    let current = "";
    let spans: Span[] = [];
    for await (const [key, span] of pieces.entries(`${board} `)) {
      const [, thread = ""] = key.split(" ");
      if (thread !== current && spans.length > 0) {
        yield read(current, spans);
        spans = [];
      }
      current = thread;
      spans.push(JSON.parse(span));
    }
    if (spans.length > 0) yield read(current, spans);
  }

  return { add, flush, threads };
});
