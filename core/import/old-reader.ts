import { lstat, readFile } from "node:fs/promises";
import * as Effect from "effect/Effect";
import type { Location, ThreadRead } from "../adapter/importer.ts";
import { onDisk } from "../base/disk.ts";
import { Configuration } from "../config/configuration.ts";
import { layerSettings, siteEntry } from "../config/layers.ts";
import type { Settings } from "../config/schema.ts";
import { maxRecordBytes } from "../export/pack-layout.ts";
import type { BoardRef } from "../model/board.ts";
import { decodeText } from "../net/charset.ts";
import { native, type OldBoard, readable } from "./old-folders.ts";

export type OldSource = Pick<
  Settings,
  "fields" | "paths" | "mediaUrl" | "pageLayout" | "timeZone" | "dateFormat"
> & {
  readonly board: string;
  readonly addresses: ReadonlyArray<string>;
  /** As sites.json names it. */
  readonly engine?: string;
};

export type OldRead = ThreadRead & { readonly engine: string };

export interface SavedPage {
  readonly text: string;
  /** Its address below its board. */
  readonly path: string;
}

/** Reads the pages of one board. Each adds to what is known of its clock. It throws on a bad setting. */
export interface OldPages {
  /** The threads on a page. Of two pages with one thread, the lower rank shows it better. `path` is its link. */
  readonly survey: (
    page: SavedPage,
  ) => ReadonlyArray<{ id: string; rank: number; path?: string }>;
  readonly thread: (
    id: string,
    pages: ReadonlyArray<SavedPage>,
  ) => OldRead | undefined;
  /** Sentences on what had to be assumed. */
  readonly assumed: () => ReadonlyArray<string>;
}

/** Reads what an engine served, whichever engine it was. */
export interface OldReader {
  /** Those whose pages it reads. */
  readonly engines: ReadonlyArray<string>;
  /** From its JSON, with what its page adds. */
  readonly thread: (
    saved: { readonly json: unknown; readonly page?: string },
    source: OldSource,
  ) => OldRead | undefined;
  /** By number, the threads in a catalog, each with what it shows of it as JSON. */
  readonly catalog: (json: unknown, source: OldSource) => Map<string, unknown>;
  readonly pages: (source: OldSource) => OldPages;
  /** Where a page says that it was. It may name its board and not its site. */
  readonly addressOf: (text: string, source: OldSource) => Partial<Location>;
}

/** How a saved board is to be read, by the settings of the one that it goes into. */
export const sourceOf = (board: Pick<OldBoard, "id" | "url">, ref: BoardRef) =>
  Effect.map(Configuration, (config): OldSource => {
    const { engine } = siteEntry(config, ref.site) ?? {};
    const site = { name: ref.site, engine: engine ?? "" };
    return {
      ...layerSettings(config, site, {}, ref.board),
      engine,
      board: board.id,
      addresses: board.url === null ? [] : [board.url],
    };
  });

export const readText = (path: string | undefined) =>
  onDisk(readable(path ?? ""), async () => {
    if (path === undefined) return undefined;
    const stats = await lstat(native(path)).catch(() => undefined);
    if (!stats?.isFile() || stats.size > maxRecordBytes) return undefined;
    return decodeText(await readFile(native(path)));
  });
