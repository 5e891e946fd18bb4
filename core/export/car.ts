import { randomUUID } from "node:crypto";
import { createReadStream } from "node:fs";
import { mkdir, open, rename, rm, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { CID } from "multiformats/cid";
import { diskError, onDisk } from "../base/disk.ts";
import type { Container } from "./container.ts";
import { writeFile } from "./file.ts";
import { batching, blockOf, carHeader, rawCodec } from "./ipfs-block.ts";
import { scratchFolder } from "./spill.ts";
import { buildFolder } from "./unixfs.ts";

/** Every CID that bump makes has this one's length. */
const placeholder = blockOf(rawCodec, new Uint8Array()).cid;

/** The root comes first and is known last, so a pipe is fed from a finished draft. */
export const writeCar: Container = Effect.fnUntraced(function* (entries, out) {
  const target = yield* Effect.promise(async () => {
    const there = out && (await stat(out).catch(() => undefined));
    return there && !there.isFile() ? undefined : out;
  });
  const folder = target ? dirname(target) : yield* scratchFolder;
  const draft = join(folder, `.bump-${randomUUID()}`);
  const place = target ?? draft;
  const file = yield* Effect.acquireRelease(
    onDisk(place, async () => {
      await mkdir(folder, { recursive: true });
      return open(draft, "wx");
    }),
    (opened) =>
      Effect.ignore(
        onDisk(place, () =>
          opened.close().then(() => rm(draft, { force: true })),
        ),
      ),
  );
  const append = (bytes: Uint8Array) =>
    file.appendFile(bytes).catch((cause: unknown) => {
      throw diskError(place, cause);
    });
  const batch = batching(1 << 20, append);
  yield* onDisk(place, () => append(carHeader(placeholder)));
  const { root, files } = yield* buildFolder(entries, batch.put);
  const bytes = yield* onDisk(place, async () => {
    await batch.flush();
    const header = carHeader(CID.parse(root.cid));
    await file.write(header, 0, header.length, 0);
    if (target) await rename(draft, target);
    return (await file.stat()).size;
  });
  if (!target) {
    const source = createReadStream(draft, { highWaterMark: 1 << 20 });
    yield* writeFile(
      Stream.fromAsyncIterable(source, (cause) => diskError(draft, cause)),
      out,
    );
  }
  return { files, bytes, root: root.cid };
}, Effect.scoped);
