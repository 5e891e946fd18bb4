import assert from "node:assert/strict";
import { createHash, randomBytes } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { picture } from "../../../cli/demo/picture.ts";
import { vichan } from "../../sites/engines.ts";
import { listenSite } from "../../sites/site.ts";
import { seeded } from "../../support/random.ts";
import { wordAt, zipf } from "../big-archive.ts";

/** The standard board: each thread has 50 posts, and 10 files of 100 KB. */
export const serveBoard = async (threads = 100) => {
  const random = seeded(1);
  // Each page is made once, as vichan's are, so that the server takes little of the CPU.
  const pages = new Map();
  const site = await listenSite({
    ...vichan,
    read: (served, path, query) => {
      if (!pages.has(path)) {
        const resource = vichan.read(served, path, query);
        const body = resource && Buffer.from(resource.body());
        pages.set(path, resource && { ...resource, body: () => body });
      }
      return pages.get(path);
    },
  });

  const paths = ["b/threads.json"];
  const hashes = [];
  for (let no = 1; no <= threads * 50; no++) {
    const thread = no - ((no - 1) % 50);
    const words = Array.from({ length: 25 }, () =>
      wordAt(zipf(random, 50_000)),
    ).join(" ");
    const bytes =
      no % 5 === 1 &&
      Buffer.concat([picture(no), randomBytes(102_400)], 102_400);
    const { files } = site.post("b", {
      ...(no === thread
        ? { text: words }
        : { thread, text: `>>${no - 1}\n${words}` }),
      files: bytes ? [{ name: `${no}.png`, bytes }] : [],
    });
    if (no === thread) paths.push(`b/res/${no}.json`);
    paths.push(...files.map(({ stamp }) => `b/src/${stamp}.png`));
    hashes.push(...files.map(({ sha256 }) => sha256));
  }

  const assertComplete = (folder: string) => {
    const files = readdirSync(folder, {
      recursive: true,
      withFileTypes: true,
    }).filter((entry) => entry.isFile());
    const got = new Set(
      files.map((file) =>
        createHash("sha256")
          .update(readFileSync(join(file.parentPath, file.name)))
          .digest("hex"),
      ),
    );
    assert.equal(hashes.filter((hash) => got.has(hash)).length, threads * 10);
  };

  return { site, paths, assertComplete };
};
