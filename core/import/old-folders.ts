import { readdir } from "node:fs/promises";
import { basename, dirname, join, relative, sep } from "node:path";
import { rootBoard } from "../model/board.ts";

// A name that was cut within a character is not UTF-8, so every path here is
// bytes, one to a character.

export const native = (path: string): Buffer => Buffer.from(path, "latin1");
export const readable = (path: string): string => native(path).toString();

/** The plain files and folders in a folder. A link could lead anywhere, and is neither. */
export const listFolder = async (path: string) => {
  const entries = await readdir(native(path), {
    withFileTypes: true,
    encoding: "latin1",
  });
  const names = (kind: "isFile" | "isDirectory" | "isSymbolicLink") =>
    entries
      .filter((entry) => entry[kind]())
      .map(({ name }) => name)
      .sort();
  return {
    files: names("isFile"),
    folders: names("isDirectory"),
    links: names("isSymbolicLink"),
  };
};

export interface OldThread {
  readonly id: string;
  readonly json?: string;
  readonly page?: string;
  /** BUMP's own folder for it. In a wget copy, files lie at their addresses. */
  readonly folder?: string;
}

export interface OldBoard {
  readonly path: string;
  readonly id: string;
  readonly site: string;
  /** The site's root, if the folders tell it. */
  readonly url: string | null;
  /** Where the site's root lies in the copy. */
  readonly root: string;
  readonly threads: ReadonlyArray<OldThread>;
  /** Every file that may be a page of it. */
  readonly pages: ReadonlyArray<string>;
  /** One page, saved by itself: only the page can tell its board. */
  readonly isApart?: boolean;
}

const unpadded = (digits: string): string => digits.replace(/^0+(?=\d)/, "");

const bumpThreads = async (path: string): Promise<OldThread[]> => {
  const threads: OldThread[] = [];
  for (const name of (await listFolder(path)).folders) {
    const digits = /(?:^|_)(\d+)$/.exec(name)?.[1];
    if (digits === undefined) continue;
    const [id, folder] = [unpadded(digits), join(path, name)];
    const { files, folders } = await listFolder(folder);
    const json = files.find((file) => unpadded(file) === `${id}.json`);
    if (json || folders.some((one) => /^\.?media$/.test(one)))
      threads.push({ id, folder, json: json && join(folder, json) });
  }
  return threads;
};

const wgetThreads = async (path: string): Promise<OldThread[]> => {
  const threads = new Map<string, OldThread>();
  for (const name of (await listFolder(path)).files) {
    const [, id, kind] = /^(\d+)(?:-[^+.]*)?\.(json|html)$/.exec(name) ?? [];
    if (id === undefined) continue;
    const part = { [kind === "json" ? "json" : "page"]: join(path, name) };
    threads.set(id, { id, ...threads.get(id), ...part });
  }
  return [...threads.values()];
};

const layouts = { threads: bumpThreads, res: wgetThreads, thread: wgetThreads };

const hostName =
  /^((?:[\w-]+\.)+[a-z][\w-]+|\d+(?:\.\d+){3}|localhost)(?:[:+](\d+))?$/i;

/** The nearest folder above that is named like a host, or else the next above. */
const siteOf = (path: string, top: string): Pick<OldBoard, "site" | "url"> => {
  const parent = dirname(path);
  for (
    let at = parent;
    at === parent || at.length >= top.length;
    at = dirname(at)
  ) {
    const [, host, port] = hostName.exec(basename(at)) ?? [];
    if (host !== undefined) {
      const site = (port ? `${host}:${port}` : host).toLowerCase();
      const below = readable(relative(at, parent)).split(sep).filter(Boolean);
      return { site, url: `https://${[site, ...below].join("/")}/` };
    }
    if (at === dirname(at)) break;
  }
  return { site: readable(basename(parent)) || "imported", url: null };
};

/** With a query, as wget saves what a script answers. */
const pageName = /\.s?html?$|\.(?:php|pl|cgi)(?:$|[?@])/i;
const threadFolder = /^(?:res|thread|last)$/;
/** Kareha's threads lie below its script. */
const scriptFolder = /\.(?:pl|cgi)$/;

const filesBelow = async (path: string, depth: number): Promise<string[]> => {
  const { files, folders } = await listFolder(path);
  const below = await Promise.all(
    folders.map((name) =>
      depth > 0 ? filesBelow(join(path, name), depth - 1) : [],
    ),
  );
  return [...files.map((name) => join(path, name)), ...below.flat()];
};

const threadPages = async (path: string, folder: string): Promise<string[]> => {
  if (scriptFolder.test(folder)) return filesBelow(join(path, folder), 1);
  const files = threadFolder.test(folder)
    ? await filesBelow(join(path, folder), 0)
    : [];
  return files.filter((file) => pageName.test(basename(file)));
};

/** A folder that is named like a host is a site that is one board. */
const boardAt = (path: string, top: string) =>
  hostName.test(basename(path))
    ? { path, id: rootBoard, root: path, ...siteOf(join(path, rootBoard), top) }
    : {
        path,
        id: readable(basename(path)),
        root: dirname(path),
        ...siteOf(path, top),
      };

/** The board of one saved page, as far as the folders round it tell. */
export const boardOfPage = (file: string): OldBoard => {
  const folder = dirname(file);
  const path = threadFolder.test(basename(folder)) ? dirname(folder) : folder;
  return { ...boardAt(path, path), threads: [], pages: [file], isApart: true };
};

/** What a browser calls the folder of a page's pictures, after the page's name. */
const besidePage = /[_.-](?:files|Dateien|fichiers|archivos|arquivos|pliki)$/;

const maxDepth = 6;

/** The folders at or below `top` that may be boards, in BUMP's layout or in wget's. */
export async function* findBoards(
  top: string,
  path = top,
  depth = 0,
): AsyncGenerator<OldBoard> {
  const { files, folders } = await listFolder(path);
  let threads: OldThread[] = [];
  for (const [name, list] of Object.entries(layouts)) {
    if (folders.includes(name))
      threads = threads.concat(await list(join(path, name)));
  }
  const stems = new Set(
    folders.flatMap((name) =>
      besidePage.test(name) ? name.replace(besidePage, "") : [],
    ),
  );
  let pages: string[] = [];
  for (const name of files.filter((one) => pageName.test(one))) {
    if (stems.has(name.replace(/\.\w+$/, "")))
      yield boardOfPage(join(path, name));
    else pages.push(join(path, name));
  }
  for (const name of folders)
    pages = pages.concat(await threadPages(path, name));
  if (threads.length + pages.length > 0)
    yield { ...boardAt(path, top), threads, pages };
  if (threads.length > 0 || depth >= maxDepth) return;
  for (const name of folders) {
    if (
      ![threadFolder, scriptFolder, besidePage].some((kind) => kind.test(name))
    )
      yield* findBoards(top, join(path, name), depth + 1);
  }
}
