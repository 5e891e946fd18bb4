import * as Effect from "effect/Effect";
import { withHeldBytes } from "../../../core/export/held-bytes.ts";
import type { StoredFile } from "../../../core/model/file.ts";
import { extensionFor, extensionOf } from "../../../core/model/media-type.ts";
import type { FullThread } from "../../../core/model/thread.ts";
import { hasInertName, inertExtension } from "../html/file-kind.ts";
import type { Layout } from "./layout.ts";
import { safeName } from "./names.ts";
import { type Folders, threadEntries } from "./thread-entries.ts";

/** The uploader's name, with an ending under which a double click runs nothing. */
const harmlessName = (file: StoredFile): string => {
  const name = safeName(file.name || file.sha256.slice(0, 16));
  const fits = hasInertName(name) && extensionOf(name) === extensionFor(file);
  return fits ? name : `${name}.${inertExtension(file)}`;
};

/** One thread as a folder for a reader to take away: its page, records and files. */
export const loneThread = Effect.fnUntraced(function* (
  view: Folders["view"],
  thread: FullThread,
) {
  const name = safeName(`${thread.site}_${thread.board}_${thread.id}`);
  const layout: Layout = {
    threadFolder: () => [name],
    file: ({ file }) => [name, "files", file ? harmlessName(file) : ""],
  };
  const given = new Map<string, string>();
  const folders: Folders = {
    view,
    layout,
    register: {
      get: (key) => given.get(key),
      set: async (key, value) => void given.set(key, value),
    },
    standIns: true,
  };
  const held = yield* withHeldBytes(thread);
  const entries = yield* Effect.promise(() => threadEntries(folders, held));
  return { name, entries };
});
