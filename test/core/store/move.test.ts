import {
  existsSync,
  readdirSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import * as Effect from "effect/Effect";
import * as Fiber from "effect/Fiber";
import * as Stream from "effect/Stream";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { Blobs } from "../../../core/archive/blobs.ts";
import { diskBlobs } from "../../../core/archive/disk-blobs.ts";
import { readHome } from "../../../core/store/home.ts";
import { moveStore } from "../../../core/store/move.ts";
import { verify } from "../../../core/verify/verify.ts";
import { file, inArchive, post, seed, thread } from "../../support/archive.ts";
import { backendKeys, lacksS3, startS3 } from "../../support/backends.ts";
import { storeBytes } from "../../support/blobs.ts";
import { newUser } from "../../support/command.ts";
import { until } from "../../support/until.ts";
import { isBlob, proxyTo } from "./proxy.ts";

describe.skipIf(lacksS3())("a move", () => {
  let s3;
  beforeAll(async () => {
    Object.assign(process.env, backendKeys);
    s3 = await startS3();
  });
  afterAll(() => s3.close());

  const withFiles = (numbers: number[]) =>
    seed(
      "s/b",
      numbers.map((id) =>
        thread([post(id, "", { files: [file("a", Buffer.from(`n${id}`))] })]),
      ),
    );

  /** An archive with files on disk, and a store in its sites.json. */
  const prepared = async (files: number) => {
    const [user, proxy] = [newUser(backendKeys), await proxyTo(s3)];
    const store = s3.section({ endpoint: proxy.url });
    const disk = diskBlobs(user.archive);
    await inArchive(user.archive, withFiles([...Array(files).keys()]));
    user.configure({ store });
    const run = (work) => inArchive(user.archive, work, { store });
    const onDisk = async () => [
      ...(await Effect.runPromise(Stream.runCollect(disk.list))),
    ];
    const puts = () =>
      proxy.requests.filter((one) => one.method === "PUT" && isBlob(one));
    const sound = async (total = files) =>
      expect(await run(verify({ bytes: true }))).toMatchObject({
        files: total,
        found: 0,
      });
    return { user, proxy, store, disk, run, onDisk, puts, sound };
  };

  test("goes there and back, and leaves nothing behind", async () => {
    const { user, store, onDisk, sound } = await prepared(5);
    const all = await onDisk();
    expect(await user.ok("store")).toContain('"bump store move s3" moves them');
    expect(await user.ok("store", "move", "s3")).toMatch(
      /Copied and checked 5 files .* removed 5 old copies/,
    );
    expect(s3.hashes(store)).toEqual(all);
    expect(existsSync(join(user.archive, "blobs"))).toBe(false);
    expect(await user.ok("status")).toContain(
      `Store: s3://bump/${store.prefix}/.`,
    );
    await sound();
    await user.ok("store", "move", "disk");
    expect([await onDisk(), s3.hashes(store)]).toEqual([all, []]);
    expect(existsSync(s3.pathOf(store, "bump-store.json"))).toBe(false);
    expect(readdirSync(join(user.archive, "tmp"))).toEqual([]);
    user.configure({});
    await user.ok("verify", "--bytes");
  });

  test("that is killed has not switched, and goes on where it was", async () => {
    const { user, proxy, store, run, puts, sound } = await prepared(230);
    proxy.intercept = () => puts().length > 215;
    const first = user.start("store", "move", "s3");
    await until("most uploads", () => puts().length > 215);
    first.child.kill("SIGKILL");
    await first.finished;
    expect(await run(readHome)).toMatchObject({ side: "disk", moving: true });
    await sound();
    proxy.intercept = undefined;
    proxy.requests.length = 0;
    rmSync(s3.pathOf(store, s3.hashes(store)[0]));
    writeFileSync(s3.pathOf(store, s3.hashes(store).at(-1)), "unchecked");
    await run(moveStore("s3"));
    expect(proxy.requests.filter(isBlob).length).toBeLessThan(80);
    await sound();
  });

  test("does not switch while a file is damaged, or a copy reads back wrong", async () => {
    const { proxy, disk, run, onDisk, sound } = await prepared(3);
    const all = await onDisk();
    proxy.reshape = (request, reply, response) => {
      if (request.method !== "GET" || !isBlob(request)) return;
      reply.resume();
      return response.end("xx");
    };
    const refusal = async () =>
      (await run(Effect.flip(moveStore("s3")))).message;
    expect(await refusal()).toContain("does not read back as it was written");
    proxy.reshape = undefined;
    await run(moveStore("disk"));
    writeFileSync(disk.localPath(all[1]), "rot");
    expect(await refusal()).toContain("has 1 damaged file, so it has not");
    expect([(await run(readHome)).side, await onDisk()]).toEqual(["disk", all]);
    await run(verify({ bytes: true, repair: true }));
    expect(await run(moveStore("s3"))).toMatchObject({
      removed: 2,
      damaged: 1,
    });
    expect(await onDisk()).toEqual([all[1]]);
    await sound(2);
  });

  test("keeps the old copies if asked, and later brings no removed one back", async () => {
    const { store, run, onDisk, sound } = await prepared(2);
    const { sha256 } = await run(storeBytes([Buffer.from("unused")]));
    await run(moveStore("s3", { keep: true }));
    await run(Effect.flatMap(Blobs, (blobs) => blobs.remove(sha256)));
    expect(await onDisk()).toHaveLength(3);
    await run(moveStore("s3"));
    expect([await onDisk(), s3.hashes(store).length]).toEqual([[], 2]);
    await sound();
  });

  test("that is unfinished hides no copy from a purge, and can be given up", async () => {
    const { user, proxy, store, run, puts, onDisk } = await prepared(20);
    proxy.intercept = (_, response) =>
      puts().length > 12 && !!response.writeHead(403).end();
    await run(Effect.flip(moveStore("s3")));
    proxy.intercept = undefined;
    const [copied] = s3.hashes(store);
    await user.ok("purge", copied, "--yes");
    expect([...s3.hashes(store), ...(await onDisk())]).not.toContain(copied);
    await run(moveStore("disk"));
    expect([s3.hashes(store), (await onDisk()).length]).toEqual([[], 19]);
  });

  test.each(["s3", "disk"])(
    "to %s loses nothing that another process stores meanwhile",
    async (side) => {
      const { user, store, run, onDisk, sound } = await prepared(10);
      if (side === "disk") await run(moveStore("s3"));
      let next = 10;
      await run(
        Effect.gen(function* () {
          const mover = yield* Effect.fork(
            Effect.promise(() => user.ok("store", "move", side)),
          );
          const [first] = yield* Stream.runCollect((yield* Blobs).list);
          while (mover.unsafePoll() === null) {
            yield* withFiles([next++]);
            expect(yield* (yield* Blobs).size(first)).toBe(2);
            yield* Effect.sleep(20);
          }
          yield* Fiber.join(mover);
          yield* withFiles([next++]);
        }),
      );
      expect(side === "s3" ? await onDisk() : s3.hashes(store)).toEqual([]);
      await sound(next);
    },
  );

  test("made by hand counts once it is claimed", async () => {
    const { user, store, run } = await prepared(1);
    await run(moveStore("s3"));
    const renamed = { ...store, prefix: "renamed" };
    rmSync(s3.pathOf(store, "bump-store.json"));
    renameSync(
      dirname(s3.pathOf(store, "key")),
      dirname(s3.pathOf(renamed, "key")),
    );
    user.configure({ store: renamed });
    expect(await user.bump("verify", "--repair")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('run "bump store claim"'),
    });
    await user.ok("store", "claim");
    expect(await user.ok("verify", "--bytes")).toContain("and 1 file,");
  });
});
