import { readdir, stat } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { openPromise } from "yauzl";
import { BumpError, failure } from "../../base/error.ts";
import { damaged } from "../decode.ts";
import { type Input, isTar, openInput, unpack } from "../input.ts";
import { tarMembers } from "../pack.ts";
import { csvParser } from "./csv.ts";
import type { BackupEngine } from "./engine.ts";
import { isZip, memberName, syntaxOf } from "./kinds.ts";
import { archiveParser, bsonParser } from "./mongo.ts";
import { type Condition, type Row, rowsIn, untilDamage } from "./rows.ts";
import { sqlParser } from "./sql.ts";

/** One file, which may be a tar or a zip of several, or mongodump's folders. */
export interface Backup {
  readonly path: string;
  readonly content: Input | ReadonlyArray<string>;
  /** For a single CSV file, whose name need not be its table's. */
  readonly table?: string;
}

interface Member {
  readonly path: string;
  readonly input: Input;
  readonly table?: string;
}

/** Dumps shrink 5 to 30 times. */
const maxExpansion = 200;
const freeBytes = 32 << 20;

/** Passes bytes on while all that it has passed is in proportion to `packed`. */
const expansionGuard = (packed: () => number) => {
  let plain = 0;
  return async function* (bytes: AsyncIterable<Uint8Array>) {
    for await (const chunk of bytes) {
      plain += chunk.length;
      if (plain > freeBytes + maxExpansion * packed())
        throw failure(
          "too-large",
          `it unpacks to over ${maxExpansion} times its size, so nothing was imported. If you trust it, unpack it first.`,
        );
      yield chunk;
    }
  };
};

async function* zipMembers(file: string) {
  const broken = (cause: unknown) =>
    cause instanceof BumpError ? cause : damaged("the zip is cut or corrupt");
  async function* checked<A>(source: () => Promise<AsyncIterable<A>>) {
    try {
      yield* await source();
    } catch (cause) {
      throw broken(cause);
    }
  }
  const zip = await openPromise(file).catch((cause) => {
    throw broken(cause);
  });
  for await (const entry of checked(async () => zip.eachEntry())) {
    if (!memberName.test(entry.fileName)) continue;
    const bytes = checked<Uint8Array>(() => zip.openReadStreamPromise(entry));
    yield { path: entry.fileName, bytes, packed: entry.compressedSize };
  }
}

async function* membersOf({
  path,
  content,
  table,
}: Backup): AsyncGenerator<Member> {
  const guarded = (input: Input, guard = expansionGuard(input.packed)) => ({
    ...input,
    bytes: guard(input.bytes),
  });
  if (!("head" in content)) {
    for (const folder of content) {
      for (const name of (await readdir(folder)).sort()) {
        if (memberName.exec(name)?.[1] !== "bson") continue;
        const file = resolve(join(folder, name));
        yield { path: file, input: guarded(await openInput(file)) };
      }
    }
  } else if (isZip(content) && content.file) {
    let packed = 0;
    const { size } = await stat(content.file);
    // A zip's entries can share their bytes.
    const guard = expansionGuard(() => Math.min(packed, size));
    for await (const member of zipMembers(content.file)) {
      packed += member.packed;
      const input = await unpack(member.bytes, member.path);
      yield { path: member.path, input: guarded(input, guard) };
    }
  } else if (isTar(content)) {
    const guard = expansionGuard(content.packed);
    for await (const member of tarMembers(guarded(content).bytes)) {
      if (memberName.test(member.path)) {
        const input = await unpack(member.bytes, member.path);
        yield { path: member.path, input: guarded(input, guard) };
      } else for await (const _ of member.bytes);
    }
  } else yield { path, input: guarded(content), table };
}

const parserFor = (
  { path, input, table: given }: Member,
  engines: ReadonlyArray<BackupEngine>,
  condition: Condition,
) => {
  const name = basename(path);
  const [ending = "", kind] = memberName.exec(name) ?? [];
  const table = name.slice(0, name.length - ending.length);
  const syntax = syntaxOf(input);
  if (syntax === "archive") return archiveParser(condition);
  if (kind === "bson")
    return bsonParser({ database: basename(dirname(path)), table }, condition);
  if (syntax !== "csv") return sqlParser(condition);
  const layouts = engines.flatMap((engine) => engine.layouts ?? []);
  // `b_deleted.csv` must not pass for the table `b`.
  const own = given === undefined || table.startsWith(`${given}_`);
  return csvParser(own ? table : given, layouts, condition);
};

/** Every row of a backup, in its own order. */
export async function* rowsOf(
  backup: Backup,
  engines: ReadonlyArray<BackupEngine>,
  condition: Condition,
): AsyncGenerator<Row> {
  for await (const member of untilDamage(membersOf(backup), condition)) {
    const parser = parserFor(member, engines, condition);
    yield* rowsIn(member.input.bytes, parser, condition);
  }
}
