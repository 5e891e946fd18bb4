// A disk that keeps only what fsync promises, replayed from a process's system calls.
import { mkdirSync, writeFileSync } from "node:fs";
import { join, relative, resolve } from "node:path";

/** strace's arguments for `callsIn`. */
export const tracing = [
  ...["-f", "--seccomp-bpf", "-qq", "-y", "-xx", "-s", "10000000", "-e"],
  "trace=/^(mkdir|open|rename|unlink|write|pwrite64|fsync|fdatasync)",
];

const bytesOf = (hex: string) => Buffer.from(hex.replaceAll("\\x", ""), "hex");

/** Each call twice: as it begins, and with `ended` if it has succeeded. */
export function* callsIn(trace: string) {
  const unfinished = new Map();
  for (const line of trace.split("\n")) {
    const [, thread, name, rest] =
      /^(\d+) +(?:(\w+)\(|<\.\.\. \w+ resumed>)(.*)$/.exec(line) ?? [];
    if (!thread) continue;
    const call = name
      ? {
          name,
          text: rest,
          descriptor: bytesOf(/^\d+<(.*?)>/.exec(rest)?.[1] ?? "").toString(),
          strings: [...rest.matchAll(/"(.*?)"/g)].map(([, hex]) =>
            bytesOf(hex),
          ),
        }
      : unfinished.get(thread);
    unfinished.set(thread, call);
    if (name) yield { call, ended: false };
    if (/\) += \d/.test(rest)) yield { call, ended: true };
  }
}

/** A file's bytes, or a folder's entries. Neither is changed in place. */
const entry = (empty) => ({ written: empty, synced: empty });

type Keeps = (path: string, isFolder: boolean) => "written" | "synced";

/** `root` is an empty folder, and the process's working one. */
export const replayedDisk = (root: string) => {
  const top = entry(new Map());
  const parts = (path: string) =>
    relative(root, resolve(root, path)).split("/").filter(Boolean);
  const find = (names: string[]) =>
    names.reduce((at, name) => at?.written.get?.(name), top);
  const set = (path: string, value) => {
    const folder = find(parts(path).slice(0, -1));
    if (!folder) return;
    folder.written = new Map(folder.written);
    if (value) folder.written.set(parts(path).at(-1), value);
    else folder.written.delete(parts(path).at(-1));
  };
  const syncing = new Map();

  return {
    apply: ({ call, ended }) => {
      const { name, text, descriptor, strings } = call;
      const file = descriptor.startsWith("/") && find(parts(descriptor));
      // A sync vouches only for what was written before it began.
      if (!ended) {
        if (/sync/.test(name) && file) syncing.set(call, [file, file.written]);
        return;
      }
      const [path, to] = /write/.test(name) ? [] : strings.map(String);
      if (syncing.has(call)) syncing.get(call)[0].synced = syncing.get(call)[1];
      else if (/^mkdir/.test(name)) set(path, entry(new Map()));
      else if (/^unlink/.test(name)) set(path, undefined);
      else if (/^rename/.test(name)) {
        set(to, find(parts(path)));
        set(path, undefined);
      } else if (/O_CREAT/.test(text)) {
        if (!find(parts(path))) set(path, entry(Buffer.alloc(0)));
        if (/O_TRUNC/.test(text) && find(parts(path)))
          find(parts(path)).written = Buffer.alloc(0);
      } else if (/write/.test(name) && file) {
        // The one write at a position replaces a small file whole.
        const before = name === "pwrite64" ? [] : [file.written];
        file.written = Buffer.concat([...before, ...strings]);
      }
    },
    /** The files that a power cut would leave now, by path; null for a folder. */
    left: (keeps: Keeps) => {
      const found = new Map<string, Buffer | null>();
      const walk = (path: string, at) => {
        const isFolder = at.written instanceof Map;
        const content = at[keeps(path, isFolder)];
        found.set(path, isFolder ? null : content);
        if (isFolder)
          for (const [name, inner] of content) walk(`${path}/${name}`, inner);
      };
      walk(".", top);
      return found;
    },
  };
};

export const writeOut = (left: Map<string, Buffer | null>, folder: string) => {
  for (const [path, bytes] of left) {
    if (bytes) writeFileSync(join(folder, path), bytes);
    else mkdirSync(join(folder, path), { recursive: true });
  }
};
