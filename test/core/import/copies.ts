import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { buffer } from "node:stream/consumers";
import tar from "tar-stream";
import { vichan } from "../../sites/engines.ts";
import { pictureFile } from "../../sites/model.ts";
import { serveSite } from "../../sites/site.ts";
import { newUser } from "../../support/command.ts";

export const sha256 = (bytes) =>
  createHash("sha256").update(bytes).digest("hex");

/** Every file below a folder, by its relative path. */
export const filesIn = (folder: string) =>
  existsSync(folder)
    ? readdirSync(folder, { recursive: true, withFileTypes: true })
        .filter((entry) => !entry.isDirectory())
        .map((entry) => relative(folder, join(entry.parentPath, entry.name)))
        .sort()
    : [];

export const untar = async (path: string) => {
  const extract = tar.extract();
  extract.end(readFileSync(path));
  const members = new Map<string, Buffer>();
  for await (const entry of extract)
    members.set(entry.header.name, await buffer(entry));
  return members;
};

/** A tar of `members`, with hashes that agree unless `sums` is false. */
export const retar = (members, { sums = true, extra = [] } = {}) => {
  const pack = tar.pack();
  const all = new Map(members);
  if (sums) {
    all.delete("SHA256SUMS");
    const lines = [...all].map(
      ([name, bytes]) => `${sha256(bytes)}  ${name}\n`,
    );
    all.set("SHA256SUMS", lines.join(""));
  }
  for (const header of extra) pack.entry(header, "");
  for (const [name, bytes] of all) pack.entry({ name }, bytes);
  pack.finalize();
  return buffer(pack);
};

/** A user who calls the stand-in site `chan`. */
export const archivist = (site, more = {}) => {
  const user = newUser();
  user.configure({
    sites: { chan: { url: site.url } },
    defaults: { rate: 0 },
    ...more,
  });
  return {
    ...user,
    mirror: (...args: string[]) =>
      user.ok("mirror", site.boardUrl("b"), ...args),
  };
};

/** Exports the board to a file in the user's home, and gives its path. */
export const save = async (user, format: string, name: string, ...more) => {
  await user.ok("export", "chan/b", "--to", format, "--out", name, ...more);
  return join(user.home, name);
};

/** A board with an edit, a deleted post, a removed file and a deleted thread. */
export const boardWithHistory = async (more = {}) => {
  const site = await serveSite(vichan);
  const user = archivist(site, more);
  const keep = site.post("b", { text: "the oldest", files: [pictureFile(9)] });
  const op = site.post("b", {
    subject: "Bridges",
    text: "first",
    files: [pictureFile(1)],
  });
  const reply = (text, files = []) =>
    site.post("b", { thread: op.no, text, files });
  const edited = reply("SECRET draft", [pictureFile(2), pictureFile(3)]);
  const deleted = reply("SECRET post", [pictureFile(4)]);
  reply(`>>${deleted.no}\n'''quoted'''`, [pictureFile(1)]);
  const doomed = site.post("b", {
    text: "SECRET thread",
    files: [pictureFile(5)],
  });
  await user.mirror();
  site.edit("b", edited.no, { text: "final" });
  site.deleteFile("b", edited.no, 0);
  site.deletePost("b", deleted.no);
  site.deleteThread("b", doomed.no);
  await user.mirror("--force");
  return { site, user, op, keep, edited, deleted };
};
