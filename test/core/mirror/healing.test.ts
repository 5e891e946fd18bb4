import * as Stream from "effect/Stream";
import { expect, test } from "vitest";
import { boardThreads } from "../../../core/archive/read.ts";
import { removedFiles } from "../../../core/archive/removed-files.ts";
import { commit } from "../../../core/archive/table.ts";
import { updateThread } from "../../../core/archive/write.ts";
import { vichan } from "../../sites/engines.ts";
import { pictureFile } from "../../sites/model.ts";
import { inArchive } from "../../support/archive.ts";
import { completeness, lacking } from "../../support/gaps.ts";
import { mirrored } from "../../support/mirror.ts";

/** Gives every post the files that an older release would have stored. */
const rewriteFiles = ({ site, user }, filesOf) =>
  inArchive(
    user.archive,
    Stream.runForEach(boardThreads({ site: site.host, board: "b" }), (thread) =>
      updateThread(thread, (held) => ({
        ...held,
        posts: held.posts.map((post) => ({ ...post, files: filesOf(post) })),
      })),
    ),
  );

const verified = async ({ user }, ...flags) => {
  const { status, stdout } = await user.bump("verify", "--json", ...flags);
  return [status, ...JSON.parse(stdout).problems.map(({ what }) => what)];
};

test("verify finds stored placeholders, and after --repair a mirror fetches the files", async () => {
  const board = await mirrored(vichan);
  const { site, mirror, files } = board;
  const bytes = Buffer.concat([pictureFile(404).bytes, Buffer.alloc(500)]);
  const [{ sha256, md5 }] = site.post("b", {
    files: [{ name: "404.png", bytes }],
  }).files;
  for (const seed of [1, 2]) site.post("b", { files: [pictureFile(seed)] });
  await mirror();
  const sound = await files();
  const size = bytes.length;
  await rewriteFiles(board, (post) =>
    post.files.map((file) => ({ ...file, sha256, md5, size })),
  );
  const found = [1, 2].map((n) =>
    expect.stringMatching(`hills-${n}.*placeholder`),
  );
  expect(await verified(board)).toEqual([1, ...found]);
  expect(await verified(board, "--repair")).toEqual([0, ...found]);
  expect(await mirror()).toMatchObject({ status: 0, storedFiles: 2 });
  expect(await files()).toEqual(sound);
  expect(await verified(board)).toEqual([0]);
});

test("verify finds files that were never read, and after --repair a mirror reads them", async () => {
  const board = await mirrored(vichan);
  const { site, mirror, files } = board;
  site.post("b", { files: [pictureFile(1)] });
  await mirror();
  const sound = await files();
  await rewriteFiles(board, () => []);
  expect((await mirror()).paths).toHaveLength(1);
  expect((await completeness(board)).verdict).toBe("incomplete");
  const found = expect.stringContaining("describes 1 file");
  expect(await verified(board)).toEqual([1, found]);
  expect(await verified(board, "--repair")).toEqual([0, found]);
  expect(await verified(board)).toEqual([0]);
  expect(lacking(await mirror())).toEqual({});
  expect(await files()).toEqual(sound);
});

test("removed files are no alarm in an archive that never counted them, nor as more come", async () => {
  const { site, user, mirror } = await mirrored(vichan);
  const postAndRemove = (seed) => {
    site.deleteFile("b", site.post("b", { files: [pictureFile(seed)] }).no);
    return mirror();
  };
  await postAndRemove(1);
  await inArchive(user.archive, commit([removedFiles.del([site.host, "b"])]));
  for (const seed of [2, 3])
    expect(lacking(await postAndRemove(seed))).toEqual({});
});
