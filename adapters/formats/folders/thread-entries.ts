import { posix } from "node:path";
import type { Entry, ExportRequest } from "../../../core/adapter/exporter.ts";
import { toJson } from "../../../core/base/printable.ts";
import { bestOf, type File } from "../../../core/model/file.ts";
import { postRecord } from "../../../core/model/record.ts";
import type { FullThread } from "../../../core/model/thread.ts";
import { standalonePage } from "../html/standalone.ts";
import { claimFile, claimFolder, type Register } from "./claims.ts";
import { hydrusSidecars, hydrusSuffixes } from "./hydrus.ts";
import type { Layout } from "./layout.ts";
import { safeText } from "./names.ts";

/** The folders that threads are written into. */
export interface Folders
  extends Partial<Pick<ExportRequest, "options" | "losses">> {
  readonly view: ExportRequest["view"];
  readonly layout: Layout;
  readonly register: Register;
  /** Whether to write a thumbnail that is all that survives of a file. */
  readonly standIns?: boolean;
}

/** One thread's page, records and files. */
export const threadEntries = async (
  { view, losses, options, layout, register, standIns }: Folders,
  thread: FullThread,
): Promise<Entry[]> => {
  const [opening] = thread.posts;
  if (opening === undefined) return [];
  const names = layout.threadFolder({ thread, post: opening });
  const folder = await claimFolder(register, names);
  const claimPage = (extension: string) =>
    claimFile(
      register,
      [...names, safeText(thread.id) + extension],
      String(thread.time),
    );
  const [json, html] = [await claimPage(".json"), await claimPage(".html")];

  const suffixes = options?.sidecars ? hydrusSuffixes : [];
  const entries: Entry[] = [];
  // A thumbnail that stands in is made anew for each use, so it goes by its hash.
  const links = new Map<File | string, string>();
  for (const post of thread.posts) {
    for (const listed of post.files) {
      const file = bestOf(listed);
      if (file !== listed)
        losses?.add(`a file that is ${listed.state}`, post.id);
      if (file === undefined || (file !== listed && !standIns)) continue;
      const wanted = layout.file({ thread, post, file });
      const path = await claimFile(register, wanted, post.id, suffixes);
      const link = posix.relative(`/${folder}`, `/${path}`);
      links.set(file === listed ? file : file.sha256, link);
      entries.push({ path, blob: file.sha256, mtime: post.time });
      if (suffixes.length === 0) continue;
      const texts = hydrusSidecars(view.site, thread, post, file);
      for (const [at, text] of texts.entries()) {
        if (text)
          entries.push({ path: path + suffixes[at], text, mtime: post.time });
      }
    }
  }

  const posts = thread.posts.map((post) => {
    const record = postRecord(thread, post);
    const files = post.files.map((file, at) => ({
      ...record.files[at],
      path: links.get(file) ?? null,
    }));
    return { ...record, files };
  });
  const { site, board, id, state } = thread;
  const mtime = thread.posts.at(-1)?.time;
  const page = standalonePage(
    view.board,
    thread,
    (file) => links.get(file) ?? links.get(file.sha256),
  );
  return [
    ...entries,
    {
      path: json,
      text: `${toJson({ site, board, thread: id, state, posts }, 2)}\n`,
      mtime,
    },
    { path: html, text: page, mtime },
  ];
};
