import { expect, test } from "vitest";
import { mergeThread } from "../../../core/mirror/merge-thread.ts";
import { highlights } from "../../../core/query/highlight.ts";
import { matchesPost } from "../../../core/query/match.ts";
import {
  describeMistake,
  parseQuery,
  quoteValue,
} from "../../../core/query/parse.ts";
import { Mistake } from "../../../core/query/query.ts";
import { file, post, thread } from "../../support/archive.ts";

const now = Date.UTC(2020, 3, 1);
const day = 86_400_000;
const odd = 'a "b", *(c~\\';
const tags = (...names) => names.map((name) => ({ name, category: null }));
const picture = (name, width, height, size, more = {}) =>
  file(name, undefined, { width, height, claims: { size, ...more } });

const held = mergeThread(
  { site: "example.org", board: "tech", id: "1", time: 0 },
  undefined,
  thread([
    post(1, "The black cat sleeps.", {
      subject: "Pets",
      time: now - 40 * day,
      score: 5,
      rating: "safe",
      tags: tags("long hair", "mercury_(planet)"),
    }),
    post(2, "A black dog and a cat", {
      name: "Ann Lee",
      trip: "!!Xy.z",
      time: now - 20 * day,
      score: 9,
      rating: "explicit",
      tags: tags("short_hair", "artist:ann", odd),
    }),
    post(3, "東京タワーに行った。Café ＡＢＣ", {
      time: now - 2.5 * day,
      files: [
        picture("wide view.PNG", 1920, 1080, 10_240, {
          md5: "0cc175b9c0f1b6a831c399e269772661",
        }),
        picture("tall.jpg", 100, 3000, 2 * 2 ** 20),
      ],
    }),
    post(4, "我喜欢北京 dog https://example.org/a", { time: now - 90_000 }),
  ]),
  now,
);

const found = (text: string) => {
  const query = parseQuery(text, now);
  if (query instanceof Mistake) return query.message;
  return held.posts
    .filter((one) => matchesPost(query, held, one))
    .map(({ id }) => id)
    .join("");
};

test.each(
  Object.entries({
    "": "1234",
    "CAT black": "12",
    '"black cat"': "1",
    "“black cat”": "1",
    "cat -dog": "1",
    "(sleeps~dog)": "124",
    "cat sleeps ~ dog": "12",
    "-(cat,dog)": "134",
    "-(score:9,cat)": "134",
    "-(board:tech,cat)": "34",
    "(id:1,2~id:4) -sleeps": "24",
    "sle*": "1",
    '"pets the"': "",
    "https://example.org/a": "4",
    東京: "3",
    京: "34",
    京東: "",
    ﾀﾜｰ: "3",
    喜欢: "4",
    "cafe abc": "3",
    "subject:pets": "1",
    "subject:cat": "",
    "tag:long_hair": "1",
    'tag:"short hair"': "2",
    "tag:hair": "",
    "tag:*_hair": "12",
    "*_hair": "12",
    "(tag:mercury_(planet)~tag:artist:ann)": "12",
    [`tag:${quoteValue(odd)}`]: "2",
    'name:"ann lee" name:ann* trip:!!Xy.z': "2",
    "site:example.org board:/tech/ board:example.org/tech thread:1": "1234",
    "board:a,tech is:op": "1",
    "rating:e": "2",
    "state:live state:pending has:file": "3",
    "-has:file": "124",
    "type:png type:image type:image/png": "3",
    "type:jpeg filename:tall": "3",
    "filename:*view.png": "3",
    "hash:DMF1ucDxtqgxw5niaXcmYQ==": "3",
    "width:>1000 height:>2000": "",
    "width:>1000 height:>1000": "3",
    "type:png filename:tall": "",
    "id:1,3": "13",
    "id:<3": "12",
    "id:>=3": "34",
    "id:2..4": "234",
    "id:2...4": "23",
    "id:4..2": "234",
    "id:..2": "12",
    "id:3..": "34",
    "id:..1,3...4,>9": "13",
    "score:none": "34",
    "score:any score:-1..5": "1",
    "tagcount:2 replies:3": "1",
    "age:2weeks..1mo": "2",
    "age:<2mi": "4",
    "age:2d": "3",
    "age:>1y": "",
    "date:2020-03": "234",
    "date:<=2020-03-12": "12",
    "date:<2020-03-12": "1",
    "date:2020-03-12T02:00+02:00": "2",
    "filesize:<=10kb": "3",
    "filesize:<10kb": "",
    "filesize:2m type:jpg": "3",
    "ratio:16/9 ratio:16:9 ratio:1.78": "3",
    "mpixels:2": "3",
    // Web searches.
    "sleeps OR dog": "124",
    "sleeps | dog": "124",
    "cat AND dog": "2",
    "cat and dog": "2",
    "cat NOT dog": "1",
    "black (sleeps OR dog)": "12",
    "NOT (cat OR dog)": "3",
    '"dog and" "or"~cat': "2",
    OR: "",
    "'black cat'": "1",
    "«black cat»": "1",
    "name:‘Ann Lee’": "2",
    "cat –dog": "1",
    "（sleeps～dog）　－ｉｄ：＞３": "12",
    "東京～": "3",
    // Philomena.
    "long hair, !short hair": "1",
    "hair, black": "",
    "long hair || short hair": "12",
    "東京 || long hair && score.lt:5": "3",
    "mercury \\(planet\\), long hair": "1",
    "mercury (planet), -short hair": "1",
    "*hair, -long hair": "2",
    "artist:ann": "2",
    "artist:*": "2",
    "short hair, artist:ann, score.gte:9": "2",
    "score.gt:5": "2",
    "score.gt:5,short hair": "2",
    "created_at.gte:2020-03": "234",
    "created_at.gte:3 days ago": "34",
    "created_at:2 days ago": "3",
    "aspect_ratio.gt:1.5 size.lte:10240 original_format:png": "3",
    // Danbooru.
    "~sleeps ~dog": "124",
    "black ~sleeps ~東京": "1",
    "md5:0cc175b9c0f1b6a831c399e269772661 filetype:png": "3",
    // Pasted from a page.
    "!!Xy.z": "2",
    ">>3": "3",
    ">>>/tech/3": "3",
    ">>>/g/3": "",
    "id:>>3": "3",
    "0cc175b9c0f1b6a831c399e269772661": "3",
    "filesize:10.0 KB": "3",
    "filesize:10 k": "3",
    "filesize:10240 bytes": "3",
    "date:>=2020-03-01 0:00 UTC": "234",
    'width:"1,920"': "3",
    '(tag:"long hair", hair)': "1",
    "age:2 weeks..1 month": "2",
    "date:12 Mar 2020, 00:00..29 Mar 2020": "23",
  }),
)("%s finds posts [%s]", (text, ids) => {
  expect(found(text)).toBe(ids);
});

test.each([
  ["cat age:5m", "5m", "mi for minutes"],
  ["cat borad:tech", "borad:", 'Did you mean "board"'],
  ['cat "black dog', '"', "never closed"],
  ["a (b~c", "(", "never closed"],
  ["a b)", ")", "never opened"],
  ["(a~)", ")", "missing"],
  ["a ()", "()", "empty"],
  ["tag: cat", " ", "missing"],
  ["id:1,2x", "2x", "Expected a number"],
  ["date:2020-02-30", "2020-02-30", "Expected a date"],
  ["filesize:5x", "5x", "Expected a size"],
  ["ratio:1/0", "1/0", "Expected a ratio"],
  ["is:cat", "cat", "one of op"],
  ["hash:abc", "abc", "whole MD5"],
  ["order:colour", "colour", "one of id"],
  ["order:id order:score", "score", "one order"],
  ["-order:id", "order:", "stand alone"],
  ["cat ???", "???", "no letter"],
  ["(((((((a)))))))", "(", "deep"],
  ["filesize:>1,5mb", ">1,5mb", "write >1.5mb"],
  ["filesize:1,5mb", "1,5mb", "write 1.5mb"],
  ["mpixels:<2,5", "<2,5", "write <2.5"],
  ["score:1,000", "1,000", "write 1000"],
  ["width.gt:1,920", "1,920", "write 1920"],
  ["cat or dog", "or", "Write OR"],
  ["cat and not dog", "and not", "Write AND NOT"],
  ["pet cat OR dog", "OR", "a (b OR c)"],
  ["cat OR", "OR", "lacks a term"],
  ["AND cat", "AND", "lacks a term"],
  ["NOT black cat", "black cat", '-"black cat"'],
  ["cat ~dog", "~", "~cat ~dog"],
  ["cat~0.8", "~", "fuzzy"],
  ["width:800~200", "~", "a range"],
  ["cat^2, dog", "cat^2", "no boost"],
  ["c?t, dog", "c?t", "only wildcard"],
  ["score>50", "score>", "Write score:>"],
  ["score.over:50", "score.over:", "Write score:"],
  ["name.gt:5", "name.gt:", "Write name:"],
  ["safe, faves.gt:50", "faves.gt:", 'no field "faves"'],
  ["uploader:ann", "uploader:", "Write name:"],
  ["parent:123", "parent:", "no field"],
  ["subject:(cat~dog)", "(", "Repeat the field"],
  ["sort:random", "random", "one of id"],
])("the mistake in %s is at %s", (text, place, message) => {
  const mistake = parseQuery(text, now);
  expect(text.slice(mistake.start, mistake.end)).toBe(place);
  expect(mistake.message).toContain(message);
});

test.each([
  ["order:created_at_asc", "date", false],
  ["order:id", "id", false],
  ["sort:id", "id", true],
  ["safe, sort:score:asc", "score", false],
])("%s orders by %s", (text, field, descending) => {
  expect(parseQuery(text, now).order).toEqual({ field, descending });
});

test("the mark stands under the mistake, though signs are wide", () => {
  const text = "東京 age:5m";
  const [first, , marks] = describeMistake(text, parseQuery(text, now)).split(
    "\n",
  );
  expect(first).toContain("position 8");
  expect(marks).toBe(`${" ".repeat(11)}^^`);
});

test("hits are highlighted as they are written, and excluded words are not", () => {
  const text = "CAFÉ, a black  cat in 東京都; no dog, catalog";
  const spans = highlights(
    parseQuery('cafe "black cat" 東京 -dog catal*', now),
    text,
  );
  expect(spans.map(({ start, end }) => text.slice(start, end))).toEqual([
    "CAFÉ",
    "black  cat",
    "東京",
    "catalog",
  ]);
});
