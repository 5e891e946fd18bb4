import { buffer } from "node:stream/consumers";
import * as Effect from "effect/Effect";
import sharp from "sharp";
import { ZipFile } from "yazl";
import { picture } from "../../../cli/demo/picture.ts";
import { keepCollection } from "../../../core/archive/collections.ts";
import { fromPlainText } from "../../../core/model/text.ts";
import { file, post, seed, thread } from "../../support/archive.ts";

export const zipOf = (members: Record<string, Buffer | string>) => {
  const zip = new ZipFile();
  for (const [name, bytes] of Object.entries(members))
    zip.addBuffer(Buffer.from(bytes), name, { compress: bytes.length > 1e5 });
  zip.end();
  return buffer(zip.outputStream);
};

const frame = (background: string) =>
  sharp({ create: { width: 60, height: 40, channels: 3, background } })
    .jpeg()
    .toBuffer();

export const frames = {
  "000000.jpg": await frame("#f00"),
  "000001.jpg": await frame("#0f0"),
  "000002.jpg": await frame("#00f"),
};
export const ugoira = await zipOf(frames);

const attack = '<img src=x onerror="alert(1)">';
const box = { x: 60, y: 40, width: 150, height: 80, is_active: true };
const notes = [
  {
    ...box,
    id: 1,
    body: `Good <b style="color:red">morning</b><br>${attack}&lt;3`,
  },
  { ...box, id: 2, x: 400, y: 280, body: "Fine weather" },
];
const removedNotes = {
  notes: [...notes, { ...box, id: 3, body: "rude", is_active: false }],
  earlierNotes: [{ ...box, id: 2, body: "rude too" }],
};

const tagOf = (text: string) => {
  const [name, category = null] = text.split("|");
  return { name, category };
};

const upload = (id: number, tags: string[], more = {}) => {
  const size = { width: 600, height: 400 };
  const files = [file(`${id}.png`, picture(id, 600, 400), size)];
  return thread([
    post(id, "", { tags: tags.map(tagOf), files, score: id % 4, ...more }),
  ]);
};

const pool = (id: number, title: string, threads: number[], more = {}) =>
  keepCollection(
    { site: "booru.example", board: "images" },
    {
      id: String(id),
      kind: "pool",
      title,
      description: fromPlainText(`About ${attack}`),
      threads: threads.map(String),
      state: "live",
      raw: { note: "rude" },
      seen: 2000,
      ...more,
    },
  );

/** A booru, `withRemoved` or as if it had never held what moderators removed. */
export const seedBooru = (withRemoved: boolean) =>
  Effect.gen(function* () {
    const rude = upload(3, ["sky", "skyrude|meta"]);
    const zip = file("6.zip", ugoira, { width: 60, height: 40 });
    yield* seed(
      "booru.example/images",
      [
        upload(1, ["sky", "sea"]),
        upload(2, ["sky", "blue sky", "skye|artist", "ann|character", attack], {
          details: withRemoved ? removedNotes : { notes },
        }),
        ...(withRemoved ? [{ ...rude, removed: { note: null } }] : []),
        upload(4, ["sea"]),
        upload(5, ["sky"]),
        upload(6, ["sea"], {
          files: [zip],
          details: { frameDelays: [50, 200, 80] },
        }),
      ],
      { engine: "danbooru", kind: "booru", title: "Images" },
    );
    yield* pool(1, "A walk", withRemoved ? [5, 3, 2, 99, 1] : [5, 2, 1]);
    yield* pool(3, attack, [4]);
    if (!withRemoved) return;
    yield* pool(1, "A rude walk", [1, 2], { seen: 1000 });
    yield* pool(2, "rude", [2, 1], { state: "deleted" });
  });
