import { posix } from "node:path";
import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type {
  Entry,
  Exporter,
  ExportRequest,
  SiteRequest,
} from "../../../core/adapter/exporter.ts";
import { failure } from "../../../core/base/error.ts";
import { excerpt, toJson } from "../../../core/base/printable.ts";
import { withHeldBytes } from "../../../core/export/held-bytes.ts";
import { inScratch, openSpill } from "../../../core/export/spill.ts";
import { type File, isStored } from "../../../core/model/file.ts";
import { postRecord } from "../../../core/model/record.ts";
import type { FullThread } from "../../../core/model/thread.ts";
import { standalonePage } from "../html/standalone.ts";
import { claimFile, claimFolder, type Register } from "./claims.ts";
import { hydrusSidecars, hydrusSuffixes } from "./hydrus.ts";
import { defaultTemplate, type Layout, readLayout } from "./layout.ts";
import { safeText } from "./names.ts";

const threadEntries = async (
  { view, losses, options }: ExportRequest,
  layout: Layout,
  register: Register,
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

  const suffixes = options.sidecars ? hydrusSuffixes : [];
  const entries: Entry[] = [];
  const links = new Map<File, string>();
  for (const post of thread.posts) {
    for (const file of post.files) {
      if (!isStored(file)) {
        losses.add(`a file that is ${file.state}`, post.id);
        continue;
      }
      const wanted = layout.file({ thread, post, file });
      const path = await claimFile(register, wanted, post.id, suffixes);
      links.set(file, posix.relative(`/${folder}`, `/${path}`));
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
  const page = standalonePage(view.board, thread, (file) => links.get(file));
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

const site = Effect.fnUntraced(function* ({ boards, options }: SiteRequest) {
  const { template, route = [], sidecars = [] } = options;
  const unknown = sidecars.find((kind) => kind !== "hydrus");
  if (unknown !== undefined) {
    return yield* failure(
      "usage",
      `--sidecars takes "hydrus", not "${excerpt(unknown)}".`,
    );
  }
  const layout = yield* readLayout(template?.at(-1) ?? defaultTemplate, route);
  const register = yield* openSpill();
  return Stream.flatMap(Stream.fromIterable(boards), (request) =>
    Stream.mapConcatEffect(request.view.threads, (thread) =>
      Effect.flatMap(withHeldBytes(thread, request.losses), (held) =>
        inScratch(() => threadEntries(request, layout, register, held)),
      ),
    ),
  );
}, Stream.unwrapScoped);

export const exporter: Exporter = {
  entries: (request) => site({ ...request, boards: [request] }),
  site,
};
