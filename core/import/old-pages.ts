import { relative, sep } from "node:path";
import * as Effect from "effect/Effect";
import { checked } from "../base/checked.ts";
import type { Renaming } from "./destination.ts";
import { type OldBoard, type OldThread, readable } from "./old-folders.ts";
import {
  type OldReader,
  type OldSource,
  readText,
  type SavedPage,
  sourceOf,
} from "./old-reader.ts";

/** Undoes wget's naming: `@` for `?` on Windows, an added `.html`, `index.html` for a folder. */
const addressBelow = (board: OldBoard, file: string): string =>
  readable(relative(board.path, file))
    .replaceAll(sep, "/")
    .replace(/(?<=\.(?:php|pl|cgi))[?@](.*?)(?:\.html)?$/, "?$1")
    .replace(/(?<=\/)index\.html$|#/g, "");

const savedPage = (board: OldBoard, file: string) =>
  Effect.map(
    readText(file),
    (text = ""): SavedPage => ({ text, path: addressBelow(board, file) }),
  );

const likelySource = (board: OldBoard, renaming: Renaming) =>
  sourceOf(board, {
    site: renaming.site ?? board.site,
    board: renaming.board ?? board.id,
  });

/** A page that was saved by itself, on the site and board that it names. */
export const locatedBoard = Effect.fnUntraced(function* (
  reader: OldReader,
  board: OldBoard,
  renaming: Renaming,
) {
  if (!board.isApart) return board;
  const text = (yield* readText(board.pages[0])) ?? "";
  const source = yield* likelySource(board, renaming);
  const at = yield* checked(() => reader.addressOf(text, source));
  const site = at.root && { site: new URL(at.root).host, url: at.root };
  const located: OldBoard = { ...board, ...site, id: at.board ?? board.id };
  return located;
});

/** Most folders with a page in them are no boards. */
export const holdsThreads = Effect.fnUntraced(function* (
  reader: OldReader,
  board: OldBoard,
  renaming: Renaming,
) {
  if (board.threads.length > 0) return true;
  const pages = reader.pages(yield* likelySource(board, renaming));
  for (const file of board.pages) {
    const page = yield* savedPage(board, file);
    if ((yield* checked(() => pages.survey(page))).length > 0) return true;
  }
  return false;
});

/** Looks at every page first, since any of them may show the zone of the others' times. */
export const surveyPages = Effect.fnUntraced(function* (
  reader: OldReader,
  board: OldBoard,
  source: OldSource,
) {
  const pages = reader.pages(source);
  const besideJson = new Set(
    board.threads.map(({ json, page }) => json && page),
  );
  const best = new Map<string, { rank: number; files: string[] }>();
  for (const file of board.pages.filter((one) => !besideJson.has(one))) {
    const page = yield* savedPage(board, file);
    for (const { id, rank } of yield* checked(() => pages.survey(page))) {
      const held = best.get(id);
      if (held?.rank === rank) held.files.push(file);
      else if (!held || rank < held.rank) best.set(id, { rank, files: [file] });
    }
  }
  return {
    ids: [...best.keys()],
    assumed: pages.assumed,
    thread: Effect.fnUntraced(function* ({ id, page }: OldThread) {
      const files = new Set([
        ...(page ? [page] : []),
        ...(best.get(id)?.files ?? []),
      ]);
      const saved = yield* Effect.forEach(files, (file) =>
        savedPage(board, file),
      );
      return yield* checked(() => pages.thread(id, saved));
    }),
  };
});
