import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { diskError } from "../../base/disk.ts";
import { openSpill } from "../../export/spill.ts";
import { type Absence, formOf } from "./fates.ts";
import type { BoardPlace, CaptureReader, Place } from "./reader.ts";

export interface Capture {
  readonly url: string;
  readonly time: number;
}

export const isAbsent = (status: unknown): boolean =>
  /^(?:404|410)$/.test(String(status));

/** What staff see can show addresses and logins. */
const forStaff =
  /\/(?:mod|manage|manage_page|admin|login)\.(?:php|js|pl|cgi)|\/[^/]+\/manage\/|\/globalmanage|\/\.api\/|[?&](?:manage|admin|(?:task|mode)=(?:admin|mpanel))/i;

/** The address, unless it is none of the public web. */
export const publicUrl = (text: string): URL | undefined => {
  const url = text.length <= 2048 ? URL.parse(text) : null;
  const isOpen =
    url &&
    /^https?:$/.test(url.protocol) &&
    !forStaff.test(url.pathname + url.search);
  return isOpen ? url : undefined;
};

/** Sites answer with and without `www.` and TLS, and crawlers escape paths differently. */
export const addressKey = (url: URL): string =>
  url.host.replace(/^www\./, "") +
  url.pathname.replace(/%([\da-f]{2})/gi, (escaped, hex: string) => {
    const char = String.fromCharCode(Number.parseInt(hex, 16));
    return /[!-~]/.test(char) ? char : escaped.toUpperCase();
  }) +
  url.search;

const boardKey = ({ root, board }: BoardPlace): string =>
  JSON.stringify([addressKey(new URL(root)), board]);

/** The oldest are kept: later the address may have served a placeholder. */
const copiesPerFile = 4;

/** Captures by board and by address, on the disk once they are many. */
export const openCaptureList = <C extends Capture>(reader: CaptureReader) =>
  Effect.map(openSpill(), (spill) => {
    const values = <A>(prefix: string) =>
      Stream.fromAsyncIterable(spill.entries(prefix), (cause) =>
        diskError("the list of captures", cause),
      ).pipe(Stream.map(([, value]): A => JSON.parse(value)));
    const copiesOf = (url: URL): C[] =>
      JSON.parse(spill.get(`file ${addressKey(url)}`) ?? "[]");

    const addPage = async (capture: C, place: Place) => {
      const { root, board, thread, path } = place;
      const key = boardKey(place);
      if (!spill.has(`board ${key}`))
        await spill.set(`board ${key}`, JSON.stringify({ root, board }));
      const group = thread ? `a${thread}` : "b";
      const age = String(2e15 - capture.time);
      await spill.set(
        `page ${key} ${group} ${age} ${path}`,
        JSON.stringify({ capture, place }),
      );
    };

    return {
      /** `type` is the one that it was served with. */
      add: async (capture: C, type: string): Promise<void> => {
        const url = new URL(capture.url);
        const place =
          !/^(?:image|video|audio)/i.test(type) && reader.locate(url);
        if (place) await addPage(capture, place);
        if (place && (place.thread || /html|json/i.test(type))) return;
        const copies = copiesOf(url)
          .filter(({ time }) => time !== capture.time)
          .concat(capture)
          .sort((a, b) => a.time - b.time)
          .slice(0, copiesPerFile);
        await spill.set(`file ${addressKey(url)}`, JSON.stringify(copies));
      },
      /** Takes a 404, which matters only if it is a thread's. */
      addAbsence: async ({ url, time }: Capture): Promise<void> => {
        const place = reader.locate(new URL(url));
        if (!place?.thread) return;
        const absence = { thread: place.thread, time, form: formOf(place) };
        const value = JSON.stringify(absence);
        await spill.set(`absent ${boardKey(place)} ${value}`, value);
      },
      absences: (board: BoardPlace) =>
        values<Absence>(`absent ${boardKey(board)} `),
      boards: () => Stream.runCollect(values<BoardPlace>("board ")),
      /** Thread by thread, then the lists of threads; each newest first. */
      pages: (board: BoardPlace) =>
        values<{ capture: C; place: Place }>(`page ${boardKey(board)} `),
      files: () => values<C[]>("file "),
      copiesOf,
    };
  });
