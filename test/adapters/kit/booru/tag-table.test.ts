import * as FastCheck from "effect/FastCheck";
import { expect, it } from "vitest";
import { vocabulary as danbooru } from "../../../../adapters/engines/danbooru/vocabulary.ts";
import { vocabulary as philomena } from "../../../../adapters/engines/philomena/vocabulary.ts";
import { makeTable } from "../../../../adapters/kit/booru/tag-table.ts";
import { makeBooru } from "../../../sites/booru/state.ts";
import { readTags } from "../../../sites/danbooru/tagging.ts";
import { tagged } from "./porting.ts";

const spelt = (vocabulary, tags: string[], maps = {}) =>
  makeTable(vocabulary, maps)
    .tagsOf(tagged(...tags), () => {})
    .map(({ name, category }) =>
      category && vocabulary === danbooru ? `${name}@${category}` : name,
    );

it.each([
  ["blue sky", "blue_sky"],
  ["artist:ann lee@origin", "ann_lee@artist"],
  ["alice@character", "alice@character"],
  ["oc:alice@oc", "alice_(oc)@character"],
  ["oc only@oc", "oc_only"],
  ["screencap@origin", "screencap@meta"],
  ["series:hill tales@content-fanmade", "hill_tales@copyright"],
  ["parent:alice", "alice_(parent)"],
  ["rating:source:x", "x_(rating)_(source)"],
  ["-sky", "sky"],
  ["(untitled)", "untitled"],
  ["café", "cafe"],
  ["or", "or_(tag)"],
  ["re:zero", "re:zero"],
  [":d", ":d"],
  [">:(", ">:("],
  ["safe@rating", undefined],
  ["写真", undefined],
  ["a)b(", undefined],
])("gives Danbooru %j as %j", (tag, wanted) => {
  expect(spelt(danbooru, [tag])).toEqual(wanted ? [wanted] : []);
});

it.each([
  ["blue_sky@general", "blue sky"],
  ["ann_lee@artist", "artist:ann_lee"],
  ["artist:ann_lee@origin", "artist:ann_lee"],
  ["alice_(oc)@character", "oc:alice"],
  ["alice_(parent)", "parent:alice"],
  ["explicit@general", "explicit (tag)"],
  ["sky,explicit", "sky explicit"],
  ["tagme@meta", undefined],
  ["é".repeat(128), undefined],
])("gives Philomena %j as %j", (tag, wanted) => {
  expect(spelt(philomena, [tag])).toEqual(wanted ? [wanted] : []);
});

it("lays the user's aliases and namespaces over its own, in either spelling", () => {
  const maps = {
    tagMap: {
      Blue_Sky: ["sky", "blue"],
      wip: null,
      ann: "artist:ann",
      x: "pool:1",
    },
    namespaceMap: { creator: "artist", spoiler: null, species: "animal" },
  };
  const tags = ["blue sky", "wip", "ann", "x", "creator:bo", "spoiler:end"];
  expect(
    spelt(danbooru, [...tags, "fox@species", "constructor"], maps),
  ).toEqual([
    "sky",
    "blue",
    "ann@artist",
    "1_(pool)",
    "bo@artist",
    "fox_(animal)",
    "constructor",
  ]);
  const namespaceMap = { copyright: "series", artist: "" };
  expect(
    spelt(philomena, ["hill_tales@copyright", "ann@artist"], { namespaceMap }),
  ).toEqual(["series:hill tales", "ann"]);
});

it("maps ratings by the strictest, and makes none up", () => {
  const rated = (table, rating, ...tags) =>
    table.ratingsOf({ rating, tags: tagged(...tags) });
  const both = ["suggestive", "suggestive@rating", "grimdark@rating"] as const;
  expect(rated(makeTable(danbooru), ...both)).toEqual(["questionable"]);
  expect(rated(makeTable(philomena), ...both)).toEqual([
    "suggestive",
    "grimdark",
  ]);
  expect(rated(makeTable(philomena), "sensitive", "explicit@general")).toEqual([
    "suggestive",
  ]);
  expect(rated(makeTable(danbooru), null, "safe")).toEqual([]);
  expect(rated(makeTable(danbooru), "odd")).toEqual([]);
  const given = makeTable(danbooru, { ratingMap: { grimdark: "e" } }, "safe");
  expect(rated(given, ...both)).toEqual(["explicit"]);
  expect(rated(given, "questionable")).toEqual(["questionable"]);
  expect(rated(given, null)).toEqual(["general"]);
});

const pieces = [
  ...`rating: source: parent: pool: artist: ch: fav: user: oc: status: safe explicit e 1 sky`.split(
    " ",
  ),
  ...`-~_,*()"'\\: \n\u3000\u200b\uff1a\uff0d`,
];
const names = FastCheck.array(FastCheck.constantFrom(...pieces), {
  minLength: 1,
  maxLength: 5,
}).map((some) => some.join(""));

it("makes of any name one valid tag or none, and never a command", () => {
  FastCheck.assert(
    FastCheck.property(names, (name) => {
      const made = spelt(danbooru, [name]).map((one) => one.split("@")[0]);
      const rules = { aliases: {}, deprecated: [] };
      expect(readTags(makeBooru({}), rules, [...made, "z"].join(" "))).toEqual({
        tags: [...made, "z"],
        commands: [],
      });
      for (const tag of spelt(philomena, [name])) {
        expect(tag).not.toContain(",");
        expect(philomena.ratings).not.toContain(
          tag.replaceAll("_", " ").trim(),
        );
      }
    }),
    { seed: 5, numRuns: 2000 },
  );
});
