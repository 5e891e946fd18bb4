import { pipeline } from "node:stream/promises";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import tar from "tar-stream";
import { BumpError, messageOf } from "../base/error.ts";
import { excerpt } from "../base/printable.ts";
import { staysInside } from "../export/members.ts";
import { inScratch, openSpill, type Spill } from "../export/spill.ts";
import { sumsName } from "../export/tar.ts";
import { damaged } from "./decode.ts";
import type { Renaming } from "./destination.ts";
import { type Member, memberStream, openStagedCopy } from "./staged-copy.ts";

const broken = (cause: unknown): BumpError =>
  cause instanceof BumpError
    ? cause
    : damaged(`it is cut short or is not a tar (${excerpt(messageOf(cause))})`);

async function* guarded<A>(source: AsyncIterable<A>) {
  try {
    yield* source;
  } catch (cause) {
    throw broken(cause);
  }
}

const plainName = (name: string): string => name.replace(/^\.\//, "");

/** The files of a tar. Each must be read to its end before the next. */
export async function* tarMembers(
  source: AsyncIterable<Uint8Array>,
): AsyncGenerator<Member> {
  const extract = tar.extract();
  // A failure destroys `extract`, and so reaches whoever reads it.
  pipeline(source, extract).catch(() => {});
  for await (const entry of guarded(extract)) {
    const { name, type, size = 0 } = entry.header;
    if (type === "directory") {
      entry.resume();
      continue;
    }
    const path = plainName(name);
    if (type !== "file" || !staysInside(path))
      throw damaged(`"${excerpt(name)}" is not a plain file within the pack`);
    yield { path, size, bytes: guarded(entry as AsyncIterable<Uint8Array>) };
  }
}

export async function* linesOf(member: Member): AsyncGenerator<string> {
  let rest = "";
  for await (const chunk of member.bytes) {
    const lines = (rest + Buffer.from(chunk).toString("latin1")).split(/\r?\n/);
    rest = lines.pop() ?? "";
    if (rest.length > 4096) throw damaged(`${member.path} has no line breaks`);
    yield* lines;
  }
  if (rest !== "") yield rest;
}

const readSums = async (member: Member, listed: Spill) => {
  for await (const line of linesOf(member)) {
    const [, hash, path] = /^([0-9a-f]{64}) [ *](.+)$/.exec(line) ?? [];
    if (!hash || !path) throw damaged(`${sumsName} has a line that is no hash`);
    await listed.set(plainName(path), hash);
  }
};

const compareSums = async (listed: Spill, found: Spill) => {
  if (!found.has(sumsName))
    throw damaged(`it has no ${sumsName}, so it is cut short or is not a pack`);
  for await (const [path, hash] of found.entries()) {
    if (path !== sumsName && listed.get(path) !== hash)
      throw damaged(`${excerpt(path)} does not match ${sumsName}`);
  }
  for await (const [path] of listed.entries()) {
    if (!found.has(path)) throw damaged(`it lacks ${excerpt(path)}`);
  }
};

/** Checks a whole pack, and only then merges it. */
export const importPack = Effect.fnUntraced(function* (
  source: AsyncIterable<Uint8Array>,
  renaming: Renaming,
) {
  const copy = yield* openStagedCopy;
  const listed = yield* openSpill();
  const found = yield* openSpill();
  const take = Effect.fnUntraced(function* (member: Member) {
    if (found.has(member.path))
      return yield* damaged(`it holds ${excerpt(member.path)} twice`);
    const hash =
      member.path === sumsName
        ? yield* Effect.as(
            inScratch(() => readSums(member, listed)),
            "",
          )
        : yield* copy.take(member);
    yield* inScratch(() => found.set(member.path, hash));
  });
  yield* Stream.runForEach(memberStream(tarMembers(source), "the pack"), take);
  yield* inScratch(() => compareSums(listed, found));
  return yield* copy.merge(renaming);
}, Effect.scoped);
