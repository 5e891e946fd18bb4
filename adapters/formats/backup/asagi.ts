import type {
  BackupEngine,
  BackupSource,
  PublicRecord,
} from "../../../core/import/backup/engine.ts";
import { fillPath } from "../../../core/index.ts";
import { postIdOf, readThread } from "../../engines/foolfuuka/thread.ts";
import { boardInfo } from "../../kit/imageboard/requests.ts";
import { isOn, secondsOf, textOf } from "../../kit/imageboard/wire.ts";
import { fixedZone, type Zone, zoneNamed } from "../../kit/pages/zones.ts";
import { keptPost, only, within } from "./public-fields.ts";

const tableColumns = `doc_id media_id poster_ip num subnum thread_num op
  timestamp timestamp_expired preview_orig preview_w preview_h media_filename
  media_w media_h media_size media_hash media_orig spoiler deleted capcode email
  name trip title comment delpass sticky locked poster_hash poster_country
  exif`.split(/\s+/);

const postFields = only(`num subnum thread_num op timestamp timestamp_expired
  deleted capcode email name trip title comment sticky locked poster_hash
  poster_country exif`);
const fileFields = only(`preview_orig preview_w preview_h media_filename media_w
  media_h media_size media_hash media_orig spoiler`);
const imageFields = only("media preview_op preview_reply banned");

const imageKey = (board: string, hash: unknown) =>
  `${board} ${String(hash).slice(0, 32)}`;

/** A file's name on the original site begins with the true time of its post. */
const uploadTime = ({ media }: PublicRecord): number | undefined =>
  secondsOf(/^\d{10}/.exec(String(fileFields(media).media_orig))?.[0]);

const isNear = (a = Number.NaN, b = Number.NaN) => Math.abs(a - b) < 1_800_000;

/** Asagi writes New York's clock as if it were UTC. FoolFuuka's own boards do not. */
const zoneOf = (records: ReadonlyArray<PublicRecord>): Zone =>
  records.some((one) => isNear(uploadTime(one), secondsOf(one.timestamp)))
    ? fixedZone(0)
    : zoneNamed("America/New_York");

/** In the hour that autumn repeats, a post's file tells which is meant, or the post before it. */
const trueTime = (zone: Zone, given: unknown, after: number, near?: number) => {
  const wall = secondsOf(given);
  if (!wall) return undefined;
  const times = zone(wall).map((offset) => wall - offset);
  return (
    times.find((time) => isNear(time, near)) ??
    times.find((time) => time >= after) ??
    times[0]
  );
};

/** The file with the names under which its first copy was stored. */
const mediaOf = (record: PublicRecord, { board, fact }: BackupSource) => {
  const file = fileFields(record.media);
  if (!file.media_orig && !file.media_filename) return null;
  const image = fact(imageKey(board, file.media_hash)) ?? {};
  const link = (folder: string, given: unknown) => {
    const name = textOf(given);
    if (name === undefined) return null;
    const [a, b] = [name.slice(0, 4), name.slice(4, 6)];
    return fillPath(`{board}/${folder}/{a}/{b}/{name}`, { board, a, b, name });
  };
  const previews = [image.preview_op, image.preview_reply];
  const [own, other] = isOn(record.op) ? previews : previews.reverse();
  return {
    ...file,
    ...image,
    media_link: link("image", image.media ?? file.media_orig),
    thumb_link: link("thumb", own ?? other ?? file.preview_orig),
  };
};

export const asagi: BackupEngine = {
  name: "foolfuuka",
  layouts: [
    tableColumns,
    tableColumns.slice(3).filter((column) => column !== "delpass"),
  ],
  namesFilesInFacts: true,

  keep: ({ table, fields }) => {
    const name = table.replace(/^ff_board_/, "");
    if (name.endsWith("_images") && "media_hash" in fields) {
      const key = imageKey(name.replace(/_images$/, ""), fields.media_hash);
      return { fact: { key, value: imageFields(fields) } };
    }
    if (name.endsWith("boards") && "shortname" in fields) {
      const info = boardInfo(fields.shortname, fields.name, null);
      return info && { board: { ...info, unlisted: isOn(fields.hidden) } };
    }
    // What the archive's staff took down is moved to a table of its own.
    if (name.endsWith("_deleted") || !("subnum" in fields)) return undefined;
    const record = postFields(fields);
    record.media = fileFields(fields);
    const place = { board: name, thread: fields.thread_num, id: fields.num };
    const { post } = keptPost(place, record);
    const id = postIdOf(record);
    if (!post || !id) return { unreadable: true };
    const time =
      secondsOf(fields.timestamp_expired) || secondsOf(fields.timestamp);
    return { post: { ...post, id }, time };
  },

  thread: (records, source) => {
    const zone = zoneOf(records);
    let [previous, asOf] = [0, 0];
    const rows = records.map((record) => {
      const near = uploadTime(record);
      const time = trueTime(zone, record.timestamp, previous, near);
      const expired = trueTime(zone, record.timestamp_expired, time ?? 0) ?? 0;
      if (!isOn(record.subnum)) previous = time ?? previous;
      asOf = Math.max(asOf, time ?? 0, expired);
      return {
        ...record,
        timestamp: time && time / 1000,
        timestamp_expired: expired / 1000,
        media: mediaOf(record, source),
      };
    });
    // An archive misses posts, and knows nothing of a thread after it last saw it.
    return { ...readThread(source.thread, rows), extent: "partial", asOf };
  },

  places: (path) => [...within(["boards"], path), path.replace(/^[^/]*\//, "")],
};
