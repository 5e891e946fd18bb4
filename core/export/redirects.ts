import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { fillPath } from "../adapter/client.ts";
import type { Archive, Entries, Entry } from "../adapter/exporter.ts";
import type { Losses } from "../adapter/losses.ts";
import type { Pages, SiteLayout } from "../adapter/pages.ts";
import { diskError } from "../base/disk.ts";
import type { BumpError } from "../base/error.ts";
import { isUnder } from "../config/addresses.ts";
import {
  anySlug,
  asLocation,
  fitsServers,
  type Rule,
  rulesPerGroup,
  servers,
} from "./rewrite-rules.ts";
import { inScratch, openSpill } from "./spill.ts";

/** Where one thing went. Of threads that had one number, the last counts. */
export type Move =
  /** The old board, the old thread's id and the new thread's. */
  | { readonly board: string; readonly thread: string; readonly to: string }
  /** A file's `urls` in the archive, and its address on the new site. */
  | { readonly file: ReadonlyArray<string>; readonly to: string };

export interface MovedSite {
  readonly from: SiteLayout;
  /** With no host in its root, it is taken to have the old site's. */
  readonly to: SiteLayout;
  /** The new name of each board, by the old. */
  readonly boards: ReadonlyMap<string, string>;
  readonly moves: Stream.Stream<Move, BumpError, Archive>;
}

const unknownHost = "http://site.invalid";

const resolved = (address: string, root: string): URL | null =>
  URL.parse(address, new URL(root, unknownHost).href);

const pathOf = (url: URL): string =>
  url.pathname
    .replace(/%([0-9a-f]{2})/gi, (_, hex) =>
      String.fromCharCode(Number.parseInt(hex, 16)),
    )
    .replace(/\/+/g, "/");

/** A site lists what addresses it likes, and one of these would take over a page. */
const looksLikePage = (path: string): boolean =>
  /(?:\/|\.(?:php|html?|js|json|css))$|^\/[^/.]*$/i.test(path);

const lost = {
  engine: "redirects of pages (an engine's adapter does not name them)",
  address: "redirects from addresses that a web server cannot tell apart",
  shadow: "redirects from addresses that the new site uses itself",
};

/** Makes the functions that give the rules for a board, a thread and a file. */
const rulesFor = ({ from, to, boards }: MovedSite, losses: Losses) => {
  const sameHost =
    !URL.canParse(to.root) ||
    (URL.canParse(from.root) &&
      isUnder(new URL(to.root), new URL("/", from.root).href));
  const newNames = new Set(boards.values());

  const rule = (old: URL | null, next: URL | null, slugged?: string) => {
    if (old && next && sameHost && pathOf(old) === pathOf(next)) return [];
    const plain = old?.search === "" && !pathOf(old).includes(anySlug);
    const made: Rule | undefined =
      plain && next && /^https?:$/.test(next.protocol)
        ? [
            slugged ?? pathOf(old),
            asLocation(next.href.replace(unknownHost, "")),
          ]
        : undefined;
    if (made && fitsServers(made)) return [made];
    losses.add(lost.address, old?.pathname);
    return [];
  };

  const pages = (kind: keyof Pages, board: string, id = "", newId = "") => {
    const name = boards.get(board);
    if (name === undefined || !from.pages || !to.pages) return [];
    const [newForm] = to.pages(name)[kind];
    if (newForm === undefined) return [];
    const onNew = (form: string, board: string, thread: string) =>
      resolved(fillPath(form, { board, thread, slug: "" }), to.root);
    // On one host, a redirect from one of these would hide a page of the new site.
    const taken = (sameHost && newNames.has(board) ? to.pages(board)[kind] : [])
      .flatMap((form) => onNew(form, board, id) ?? [])
      .map(pathOf);
    return from.pages(board)[kind].flatMap((form): Rule[] => {
      const onOld = (slug: string) =>
        resolved(fillPath(form, { board, thread: id, slug }), from.root);
      const [old, slugged] = [onOld(""), onOld(anySlug)];
      if (old && taken.includes(pathOf(old))) {
        if (name !== board || newId !== id)
          losses.add(lost.shadow, old.pathname);
        return [];
      }
      const next = onNew(newForm, name, newId);
      return rule(old, next, slugged ? pathOf(slugged) : undefined);
    });
  };

  const file = (urls: ReadonlyArray<string>, address: string) =>
    urls.flatMap((url) => {
      const old = resolved(url, from.mediaRoot ?? from.root);
      if (!old || !looksLikePage(pathOf(old))) {
        return rule(old, resolved(address, to.mediaRoot ?? to.root));
      }
      losses.add(lost.address, old.pathname);
      return [];
    });

  return { pages, file };
};

/** The files that lead a site's old addresses to its new ones, in nginx and Apache. */
export const redirectEntries = (site: MovedSite, losses: Losses): Entries =>
  Stream.unwrapScoped(
    Effect.gen(function* () {
      const sorted = yield* openSpill();
      const rules = rulesFor(site, losses);
      const keep = (some: ReadonlyArray<Rule>) =>
        inScratch(async () => {
          for (const rule of some) await sorted.set(...rule);
        });
      if (!site.from.pages || !site.to.pages) losses.add(lost.engine);
      for (const board of site.boards.keys()) {
        yield* keep(rules.pages("board", board));
      }
      yield* Stream.runForEachChunk(site.moves, (moves) =>
        keep(
          [...moves].flatMap((move) =>
            "file" in move
              ? rules.file(move.file, move.to)
              : rules.pages("thread", move.board, move.thread, move.to),
          ),
        ),
      );
      return Stream.map(Stream.fromIterable(servers), (server): Entry => {
        const groups = Stream.fromAsyncIterable(sorted.entries(), (cause) =>
          diskError(server.file, cause),
        ).pipe(
          Stream.grouped(rulesPerGroup),
          Stream.map((group) => server.group([...group])),
        );
        const chunks = Stream.concat(Stream.make(server.heading), groups);
        return { path: server.file, chunks };
      });
    }),
  );
