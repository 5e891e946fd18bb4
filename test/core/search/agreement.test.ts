import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { expect, test } from "vitest";
import { boardThreads } from "../../../core/archive/read.ts";
import { updateThread } from "../../../core/archive/write.ts";
import { publicThread } from "../../../core/model/visibility.ts";
import {
  fileNumbersOf,
  postNumbers,
  replyCount,
} from "../../../core/query/facts.ts";
import { matchesFile, matchesPost } from "../../../core/query/match.ts";
import { parseQuery } from "../../../core/query/parse.ts";
import { Mistake } from "../../../core/query/query.ts";
import { countPosts, searchAndCount } from "../../../core/search/search.ts";
import {
  epoch,
  file,
  inArchive,
  post,
  seed,
  thread,
} from "../../support/archive.ts";
import { seeded } from "../../support/random.ts";
import { scratch } from "../../support/scratch.ts";
import { sized } from "../../support/size.ts";

const words =
  "cat Cats dog fox café CAFE it's AND NOT 東京 京都 ネコ ﾈｺ 猫 한국 кот 42 ½ 🐈 a\0b x*y".split(
    " ",
  );
const tags = [
  "long hair",
  "short_hair",
  "artist:ann",
  "a_(b)",
  "safe",
  "[x]?",
  "猫",
  "o'k",
];
const names = ["Anonymous", "Ann Lee", "ann", null];
const fileNames = ["cat.png", "my dog.JPG", "東京.webm", "fox", "a[1].gif", ""];
const boards = ["one.example/a", "one.example/b", "two.example/a"];
const now = epoch + 86_400_000;

const some = (random, most, make) =>
  Array.from({ length: random.below(most + 1) }, make);

const randomPost = (random, id) =>
  post(
    id,
    some(random, 6, () => random.pick(words)).join(
      random.pick([" ", "", ", ", "\n"]),
    ),
    {
      name: random.pick(names),
      trip: random.pick([null, "!abc", "!!Abd"]),
      subject: random.chance(0.3)
        ? `${random.pick(words)} ${random.pick(words)}`
        : null,
      score: random.chance(0.6) ? random.below(12) - 2 : null,
      posterId: random.pick([null, "a+/B", "c0"]),
      rating: random.pick([null, "safe", "sensitive", "explicit"]),
      tags: [
        ...some(random, 3, () => random.pick(tags)),
        ...some(random, 2, () => `t${random.below(300)}`),
      ].map((name) => ({ name, category: null })),
      files: some(random, 2, () =>
        file(random.pick(fileNames), undefined, {
          width: random.pick([null, 100, 1600, 1920]),
          height: random.pick([null, 100, 900, 1080]),
          spoiler: random.chance(0.2),
          removed: random.chance(0.2),
          claims: {
            size: random.pick([undefined, 500, 10_240, 2e6]),
            md5: String(random.below(4)).repeat(32),
          },
        }),
      ),
    },
  );

const terms = (random) => {
  const word = () =>
    random
      .pick(words)
      .replace("*", "")
      .replace("AND", "And")
      .replace("NOT", "Not")
      .replace("42", "42*");
  const range = (value) =>
    random.pick([
      value(),
      `<${value()}`,
      `>=${value()}`,
      `${value()}..${value()}`,
      `${value()}...${value()}`,
      `..${value()}`,
      `${value()}..`,
      `${value()},>${value()}`,
      "none",
      "any",
    ]);
  const from = (text) => () => random.pick(text.split(" "));
  return [
    word,
    word,
    () => `"${word()} ${word()}"`,
    from("ca* 東* *_hair t1* t* hair"),
    () => `subject:${word()}`,
    () => `tag:"${random.pick(tags)}"`,
    from(
      "tag:*hair tag:t* tag:t2* tag:*1* tag:[* tag:*? tag:a_(*) tag:nothing* tag:*",
    ),
    from(
      "poster:a+/b name:ann name:ann* trip:!abc trip:ab* rating:s rating:explicit",
    ),
    from(
      "site:one.example site:t* board:a board:two.example/a thread:1 thread:21",
    ),
    from(
      "state:deleted state:present state:live state:gone state:removed state:pending",
    ),
    from(
      "has:file has:tag has:subject has:trip is:op is:reply is:sticky is:spoiler",
    ),
    from("type:png type:jpeg type:image type:video/webm"),
    from(
      "filename:cat filename:dog.jpg filename:*.png filename:*[1]* filename:東京 filename:*",
    ),
    () => `hash:${String(random.below(5)).repeat(32)}`,
    () => `id:${range(() => random.below(300))}`,
    () => `id:c${random.below(300)}`,
    () => `${from("score replies tagcount")()}:${range(() => random.below(8))}`,
    () => `${from("width height")()}:${range(from("100 900 1600 1920"))}`,
    () => `mpixels:${range(from("0.01 1.44 2"))}`,
    () => `ratio:${range(from("1 16/9 1:9"))}`,
    () => `filesize:${range(from("500 10kb 1m"))}`,
    () =>
      `${from("date bumped")()}:${range(from("2020 2020-01-01T01:00 2020-01-01T03:30"))}`,
    () => `age:${range(from("20h 22h 1400mi"))}`,
  ];
};

const randomCondition = (random, depth) => {
  const sign = random.chance(0.25) ? "-" : "";
  if (depth === 0 || random.chance(0.6))
    return sign + random.pick(terms(random))();
  const parts = [0, 1, ...some(random, 1, () => 2)].map(() =>
    randomCondition(random, depth - 1),
  );
  return `${sign}(${parts.join(random.pick(["~", " OR ", " ", ", "]))})`;
};

const randomQuery = (random) => {
  const order = random.pick(
    "id score date age bumped replies tagcount width ratio filesize mpixels".split(
      " ",
    ),
  );
  return [
    some(random, 2, () => randomCondition(random, 3)).join(
      random.pick([" ", ", "]),
    ),
    random.chance(0.5)
      ? `order:${order}${random.pick(["", "_asc", "_desc"])}`
      : "",
  ].join(" ");
};

const rankOf = (query, held, one) => {
  const { field, descending } = query.order;
  const numbers = {
    ...postNumbers(one),
    bumped: held.bumped,
    replies: replyCount(held.posts, held.opId),
  };
  const values =
    field in numbers
      ? [numbers[field]]
      : one.files
          .filter((each) => matchesFile(query, held, one, each))
          .map((each) => fileNumbersOf(each)[field]);
  return Math.min(
    ...values
      .filter((value) => value !== null)
      .map((value) => (descending ? -value : value)),
  );
};

const nameOf = (held, one) => `${held.site}/${held.board}/${one.id}`;

/** Every hit in order, by reading every post. */
const plainly = (query, threads) =>
  threads
    .flatMap((held) =>
      held.posts
        .filter((one) => matchesPost(query, held, one))
        .map((one) => ({ held, one, rank: rankOf(query, held, one) })),
    )
    .sort(
      (a, b) =>
        a.rank - b.rank ||
        (a.one.time - b.one.time) * (query.order.descending ? -1 : 1),
    )
    .map(({ held, one }) => nameOf(held, one));

const refOf = (name) => ({
  site: name.split("/")[0],
  board: name.split("/")[1],
});

/** Serves threads anew, so that posts are edited and deleted, and ends or purges some. */
const churn = (random) =>
  Effect.gen(function* () {
    for (let first = 1; first < 300; first += 10) {
      if (random.chance(0.3)) continue;
      const name = boards[first % 3];
      const replies = [1, 2, 3, 4, 5, 6, 7, 8, 9].filter(() =>
        random.chance(0.6),
      );
      const posts = [
        { ...randomPost(random, first), id: String(first) },
        ...replies.map((step) => ({
          ...randomPost(random, first + step),
          id: `${step === 9 ? "c" : ""}${first + step}`,
        })),
      ];
      yield* seed(name, [
        thread(posts, { flags: { sticky: random.chance(0.2) } }),
      ]);
      const state = random.pick([
        "live",
        "live",
        "live",
        "gone",
        "deleted",
        undefined,
      ]);
      yield* updateThread(
        { ...refOf(name), id: String(first), time: posts[0].time },
        (held) => state && { ...held, state },
      );
    }
  });

const queries = sized(60, 200);

test.each(sized([1], [1, 2, 3]))(
  "the index and plain evaluation agree (seed %i)",
  async (number) => {
    const random = seeded(number);
    let withHits = 0;
    await inArchive(
      scratch(),
      Effect.gen(function* () {
        for (let round = 0; round < 3; round++) {
          yield* churn(random);
          const held = [
            ...(yield* Stream.runCollect(
              Stream.flatMap(
                Stream.fromIterable(boards.map(refOf)),
                boardThreads,
              ),
            )),
          ];
          for (let asked = 0; asked < queries; asked++) {
            const text = randomQuery(random);
            const query = parseQuery(text, now);
            expect(query, text).not.toBeInstanceOf(Mistake);
            const scope = {
              public: random.chance(0.5),
              board: random.chance(0.15) ? refOf(boards[0]) : undefined,
            };
            const visible = held
              .filter(
                (one) =>
                  !scope.board || `${one.site}/${one.board}` === boards[0],
              )
              .flatMap((one) =>
                scope.public ? (publicThread(one) ?? []) : one,
              );
            const expected = plainly(query, visible);
            const [offset, limit] = random.pick([
              [0, 1000],
              [0, 3],
              [5, 10],
            ]);
            const { hits, more, total } = yield* searchAndCount(query, {
              ...scope,
              offset,
              limit,
            });
            expect(
              hits.map((hit) => nameOf(hit.thread, hit.post)),
              text,
            ).toEqual(expected.slice(offset, offset + limit));
            expect(more, text).toBe(expected.length > offset + limit);
            expect(total, text).toBe(expected.length);
            expect(yield* countPosts(query, scope), text).toBe(expected.length);
            if (expected.length > 0) withHits++;
          }
        }
      }),
    );
    expect(withHits).toBeGreaterThan(queries * 1.5);
  },
);

test("they agree on an order by number where there are thousands of matches", () =>
  inArchive(
    scratch(),
    Effect.gen(function* () {
      const random = seeded(4);
      let id = 0;
      const somePost = () =>
        post(++id, random.chance(0.8) ? "often" : "seldom", {
          score: random.chance(0.9) ? random.below(500) : null,
          files: Array.from({ length: random.below(3) }, () =>
            file("a.png", undefined, {
              width: random.below(900),
              height: random.below(900),
            }),
          ),
        });
      yield* seed(
        boards[0],
        Array.from({ length: 1400 }, () =>
          thread(Array.from({ length: 1 + random.below(3) }, somePost)),
        ),
      );
      const held = [
        ...(yield* Stream.runCollect(boardThreads(refOf(boards[0])))),
      ];
      for (const text of [
        "often order:width",
        "often height:>450 order:width",
        "often order:score",
        "is:op order:replies",
        "often is:op order:replies",
        "often order:id",
      ]) {
        const query = parseQuery(text, now);
        const { hits, total, capped } = yield* searchAndCount(query, {
          public: false,
          offset: 0,
          limit: 20,
        });
        const expected = plainly(query, held);
        expect(
          hits.map((hit) => nameOf(hit.thread, hit.post)),
          text,
        ).toEqual(expected.slice(0, 20));
        expect([total, capped], text).toEqual([
          Math.min(expected.length, 500),
          expected.length > 500,
        ]);
      }
    }),
  ));
