import * as Effect from "effect/Effect";
import type { Losses } from "../../adapter/losses.ts";
import { openSpill } from "../../export/spill.ts";
import { isTime } from "../../model/post.ts";
import {
  addressKey,
  type Capture,
  isAbsent,
  openCaptureList,
  publicUrl,
} from "./capture-list.ts";
import type { CaptureReader } from "./reader.ts";
import { type Body, openSpool } from "./spool.ts";
import {
  type Fields,
  finish,
  readBody,
  readHead,
  type WarcRecord,
} from "./warc-records.ts";

export interface Spooled extends Capture {
  /** The name of the file that it came in. */
  readonly name: string;
  readonly modified?: string;
  readonly body: Body;
}

/** wget writes addresses and ids within angle brackets. */
const bare = (fields: Fields, name: string): string =>
  (fields.get(name) ?? "").replace(/^<|>$/g, "");

const datedKey = (url: URL | undefined, time: number): string =>
  `at ${url && addressKey(url)} ${Math.floor(time / 1000)}`;

/** The ways in which a revisit names its original, the surest first. */
const originalsOf = (fields: Fields, url: URL): string[] => [
  `id ${bare(fields, "warc-refers-to")}`,
  datedKey(
    publicUrl(bare(fields, "warc-refers-to-target-uri")) ?? url,
    Date.parse(bare(fields, "warc-refers-to-date")),
  ),
  `digest ${bare(fields, "warc-payload-digest")}`,
];

/** Sorts the replies in WARCs into pages and files. Nothing else in them is kept. */
export const openGathering = Effect.fnUntraced(function* (
  reader: CaptureReader,
  losses: Losses,
) {
  const list = yield* openCaptureList<Spooled>(reader);
  const spool = yield* openSpool;
  const known = yield* openSpill();
  let revisits = 0;

  const take = async (record: WarcRecord, name: string): Promise<void> => {
    const { fields } = record;
    const kind = fields.get("warc-type");
    if (kind !== "response" && kind !== "revisit") return;
    const url = publicUrl(bare(fields, "warc-target-uri"));
    const time = Date.parse(bare(fields, "warc-date"));
    if (url === undefined || !isTime(time)) return;
    const { status, headers = new Map() } = (await readHead(record)) ?? {};
    if (isAbsent(status)) return list.addAbsence({ url: url.href, time });
    const modified = headers.get("last-modified")?.slice(0, 64);
    const capture = { url: url.href, time, name, modified };
    const type = headers.get("content-type")?.slice(0, 200) ?? "";
    if (/^font|css|javascript/i.test(type)) return;
    if (kind === "revisit") {
      // That a page had not changed adds nothing to its earlier capture.
      if (fields.get("warc-profile")?.endsWith("not-modified")) return;
      if ((status ?? 200) !== 200) return;
      const originals = originalsOf(fields, url);
      return known.set(
        `revisit ${revisits++}`,
        JSON.stringify({ capture, originals }),
      );
    }
    if (status !== 200) return;
    const start = spool.length();
    const isWhole = await readBody(record, headers, spool.write);
    await finish(record);
    const size = spool.length() - start;
    if (size === 0) return;
    // The page reader sees for itself where a page is cut.
    if (!isWhole && !/html/i.test(type))
      return losses.add("a file that was captured in part, left out", url.href);
    const encoding = /gzip|deflate|br|zstd/.exec(
      headers.get("content-encoding")?.toLowerCase() ?? "",
    )?.[0];
    const body = { start, size, type, encoding };
    await list.add({ ...capture, body }, type);
    const names = [
      `id ${bare(fields, "warc-record-id")}`,
      `digest ${bare(fields, "warc-payload-digest")}`,
      datedKey(url, time),
    ];
    for (const key of names.filter((one) => !one.endsWith(" ")))
      await known.set(key, JSON.stringify(body));
  };

  /** Once every file is read, since an original may lie in any of them. */
  const resolveRevisits = async (): Promise<void> => {
    for await (const [, value] of known.entries("revisit ")) {
      const revisit: { capture: Omit<Spooled, "body">; originals: string[] } =
        JSON.parse(value);
      const original = revisit.originals.find((key) => known.has(key));
      if (original === undefined) {
        const what = "a revisit of a capture that none of the files holds";
        losses.add(what, revisit.capture.url);
        continue;
      }
      const body: Body = JSON.parse(known.get(original) ?? "");
      await list.add({ ...revisit.capture, body }, body.type);
    }
  };

  return { list, spool, take, resolveRevisits };
});
