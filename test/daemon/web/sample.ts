import { createHash } from "node:crypto";
import * as Effect from "effect/Effect";
import { picture } from "../../../cli/demo/picture.ts";
import { health } from "../../../core/archive/boards.ts";
import { keepCollection } from "../../../core/archive/collections.ts";
import { commit } from "../../../core/archive/table.ts";
import { markThread } from "../../../core/mirror/save.ts";
import { emptyTally } from "../../../core/mirror/tally.ts";
import { oddPost } from "../../../core/model/post.ts";
import { epoch, file, post, seed, thread } from "../../support/archive.ts";

export const sha256 = (bytes) =>
  createHash("sha256").update(bytes).digest("hex");

const inline = (line: string) =>
  line
    .split(/(>>\d+|\*\*.+?\*\*|`.+?`)/)
    .filter(Boolean)
    .map((text) => {
      if (/^>>\d/.test(text)) return { type: "postLink", id: text.slice(2) };
      if (text.startsWith("`"))
        return { type: "code", text: text.slice(1, -1), block: false };
      return text.startsWith("**")
        ? { type: "spoiler", children: inline(text.slice(2, -2)) }
        : { type: "text", text };
    });

/** A body from `>>5`, `>greentext`, `**spoilers**` and `code` in backticks. */
const typed = (text: string) =>
  text
    .split("\n")
    .flatMap((line, at) => [
      ...(at > 0 ? [{ type: "break" }] : []),
      ...(/^>[^>]/.test(line)
        ? [{ type: "greentext", children: inline(line) }]
        : inline(line)),
    ]);

export const said = (id: number | string, text: string, more = {}) =>
  post(id, "", { body: typed(text), ...more });

export const photo = (name: string, bytes: Buffer, more = {}) =>
  file(name, bytes, {
    width: bytes.readUInt32BE(16),
    height: bytes.readUInt32BE(20),
    ...more,
  });

/** Seconds of silence, as a WAV file. */
const silence = (seconds: number) => {
  const size = 8000 * seconds;
  const head = Buffer.from(
    "RIFF\0\0\0\0WAVEfmt \x10\0\0\0\x01\0\x01\0\x40\x1f\0\0\x40\x1f\0\0\x01\0\x08\0data\0\0\0\0",
    "latin1",
  );
  head.writeUInt32LE(size + 36, 4);
  head.writeUInt32LE(size, 40);
  return Buffer.concat([head, Buffer.alloc(size, 128)]);
};

export const bytes = {
  ridge: picture(1, 640, 420),
  ridgeSmaller: picture(1, 320, 210),
  tiny: picture(2, 40, 30),
  wind: silence(30),
  // What only the archive's owner may see. Each looks just like the ridge.
  ofDeletedPost: picture(1, 480, 315),
  ofDeletedThread: picture(1, 512, 336),
  removedFile: picture(1, 384, 252),
};

/** A word that stands only in what moderators removed, or in a local error. */
export const secret = "zanzibar";

const ridgeWalk = (later: boolean) =>
  thread(
    [
      said(
        100,
        "Up before dawn for the north ridge. Eleven miles, one flask of tea, no regrets.\nPost your own walks, and say what you carried.",
        {
          subject: "Ridge walks and hill pictures",
          files: [photo("north-ridge.png", bytes.ridge)],
        },
      ),
      said(
        101,
        ">>100\n>one flask of tea\nFor eleven miles? I would have turned back at the first gate.",
        { name: "Heather", trip: "!Ep8pui8Vw2", posterId: "a41f9c" },
      ),
      ...(later
        ? []
        : [
            said(
              102,
              `>>100\nCheap boots at the ${secret} outlet, today only`,
              {
                files: [photo(`${secret}.png`, bytes.ofDeletedPost)],
              },
            ),
          ]),
      said(
        103,
        later
          ? ">>101\nThere is a spring below the second cairn. The view from the top is **all cloud, every time**."
          : `>>101\nThere is a spring below the ${secret} cairn. The view from the top is **all cloud, every time**.`,
        {
          posterId: "07be52",
          flag: { code: "IS", name: "Iceland", url: null },
        },
      ),
      said(
        104,
        ">>103\nThe same ridge in autumn. For maps, see >>200 and >>9",
        {
          files: [
            photo("autumn.png", picture(5, 420, 560)),
            photo("summit.png", picture(8, 600, 400), { spoiler: true }),
            file("panorama.jpg"),
            photo(`${secret}-2.png`, bytes.removedFile, { removed: later }),
          ],
        },
      ),
      said(105, "Thirty seconds of wind at the top. You are welcome. >>102", {
        email: "sage",
        files: [file("wind.wav", bytes.wind, { duration: 30 })],
      }),
      oddPost({ no: 106, com: [secret] }, `com is ${secret}, not text`, "106"),
    ],
    { flags: { sticky: true } },
  );

const subjects = [
  [
    "Which boots last?",
    "Three pairs in four years. Are there any that can still be resoled?",
  ],
  [null, ">check the forecast\n>clear all day\n>reach the top\n>hail"],
  [
    "Bothy thread",
    "Share the huts that you have slept in, and what the mice took.",
  ],
  ["山の写真", "週末に登った山の写真を貼ってください。"],
  [
    "Trail food",
    "Oatcakes and hard cheese. Convince me that there is anything better.",
  ],
  [
    "First night out",
    "Borrowed a tent and have no idea what I am doing. What did you forget on your first trip?",
  ],
];

const outdoors = [
  thread([
    said(200, "", {
      subject: "Printing your own maps",
      body: [
        ...typed("This turns a `.gpx` track into a sheet at 1:25,000.\n"),
        {
          type: "code",
          block: true,
          text: "for track in walks/*.gpx; do\n  render --scale 25000 $track\ndone",
        },
      ],
      files: [photo("sheet.png", picture(3, 500, 500))],
    }),
    said(201, ">>200\nWorks well. Here is the ridge from >>100 again.", {
      files: [
        photo("again.png", bytes.ridge),
        photo("smaller.png", bytes.ridgeSmaller),
        photo("tiny.png", bytes.tiny),
      ],
    }),
  ]),
  thread([
    said(300, `Visit ${secret}`, {
      subject: `${secret} offers`,
      files: [
        photo("offer.png", bytes.ofDeletedThread),
        photo(`${secret}-copy.png`, bytes.ridge),
      ],
    }),
  ]),
  ...subjects.map(([subject, text], at) =>
    thread([
      said(400 + at * 10, text, {
        subject,
        files: at === 1 ? [] : [photo("view.png", picture(20 + at, 560, 380))],
      }),
    ]),
  ),
];

const upload = (id: number) =>
  thread([
    said(id, "Painted from the top of the pass.", {
      name: "wren",
      score: (id * 37) % 90,
      rating: "safe",
      sources: [`https://example.org/art/${id}`],
      tags: [
        { name: "artist:wren", category: "origin" },
        { name: "landscape", category: null },
        { name: ["rolling hills", "dusk", "mist"][id % 3], category: null },
        ...(id % 2 ? [{ name: "high res", category: "meta" }] : []),
      ],
      files: [photo(`${id}.png`, picture(40 + id, 480, 300 + (id % 4) * 110))],
    }),
    ...(id % 4
      ? []
      : [said(`c${id + 50}`, "Lovely light.", { name: "finch" })]),
  ]);

/** An imageboard, a booru and a forum, with every kind of removal. */
export const seedSample = Effect.gen(function* () {
  const out = { site: "example.org", board: "out" };
  yield* seed(
    "example.org/out",
    [ridgeWalk(false), ridgeWalk(true), ...outdoors],
    {
      title: "Outdoors",
      description: "Hills, huts and long walks.",
    },
  );
  const intake = { ref: out, tally: emptyTally() };
  yield* markThread(intake, "300", "deleted");
  yield* markThread(intake, "420", "gone");
  yield* seed(
    "booru.example/images",
    Array.from({ length: 12 }, (_, at) => upload(at + 1)),
    { engine: "philomena", kind: "booru", title: "Images" },
  );
  yield* keepCollection(
    { site: "booru.example", board: "images" },
    {
      id: "1",
      kind: "gallery",
      title: "Skies",
      description: [],
      threads: ["3", "1"],
      state: "live",
      raw: null,
      seen: epoch,
    },
  );
  yield* seed(
    "booru.example/forum-art",
    [
      thread(
        [
          said(7, "Which brushes do you use for skies?", {
            subject: "Brushes",
          }),
        ],
        { id: "brushes" },
      ),
    ],
    { engine: "philomena", kind: "forum", title: "Art chat" },
  );
  const lastAttempt = epoch + 86_400_000;
  const passes = { lastAttempt, lastSuccess: lastAttempt, lastError: null };
  const text = `Cannot use /srv/${secret}: the disk is full.`;
  yield* commit([
    health.put([out.site, out.board], passes),
    health.put(["booru.example", "images"], passes),
    health.put(["booru.example", "forum-art"], {
      ...passes,
      lastError: { reason: "disk-full", text },
    }),
  ]);
});
