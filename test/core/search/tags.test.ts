import * as Effect from "effect/Effect";
import { expect, test } from "vitest";
import { newestThread } from "../../../core/archive/read.ts";
import { updateThread } from "../../../core/archive/write.ts";
import { withIndex } from "../../../core/search/follow.ts";
import { findTags, tagCategories } from "../../../core/search/tags.ts";
import { inArchive, post, seed, thread } from "../../support/archive.ts";
import { scratch } from "../../support/scratch.ts";

const board = { site: "booru.example", board: "images" };
const upload = (id: number, names: string[], more = {}) =>
  thread(
    [
      post(id, "", {
        tags: names.map((name) => ({
          name,
          category: /^(\w+):/.exec(name)?.[1] ?? null,
        })),
      }),
    ],
    more,
  );
const add = (...uploads) => seed("booru.example/images", uploads);

const listed = (choice = {}) =>
  withIndex((index) => {
    const all = { board, public: false, prefix: "", order: "count" };
    const { tags } = findTags(index, {
      ...all,
      offset: 0,
      limit: 9,
      ...choice,
    });
    return tags.map(({ name, uses }) => `${name} ${uses}`).join(", ");
  });

test("tag counts follow retags, deletions and purges", () =>
  inArchive(
    scratch(),
    Effect.gen(function* () {
      yield* add(
        upload(1, ["sky", "Blue sky", "artist:ann"]),
        upload(2, ["sky", "sea"]),
        upload(3, ["sky", "sea", "oc:rude"]),
      );
      yield* seed("other.example/images", [upload(1, ["sky"])]);
      expect(yield* listed()).toBe(
        "sky 3, sea 2, artist:ann 1, Blue sky 1, oc:rude 1",
      );
      expect(yield* listed({ prefix: "BLUE_" })).toBe("Blue sky 1");
      expect(yield* listed({ category: "artist" })).toBe("artist:ann 1");
      expect(yield* listed({ order: "name", offset: 3 })).toBe("sea 2, sky 3");

      yield* add(
        upload(1, ["sea", "artist:ann"]),
        upload(3, ["sky", "sea", "oc:rude"], { removed: { note: null } }),
      );
      expect(yield* listed()).toBe("sea 3, sky 2, artist:ann 1, oc:rude 1");
      expect(yield* listed({ public: true })).toBe(
        "sea 2, artist:ann 1, sky 1",
      );
      expect(
        yield* withIndex((index) =>
          tagCategories(index, { board, public: true }),
        ),
      ).toEqual(["artist"]);

      yield* updateThread(yield* newestThread(board, "3"), () => undefined);
      expect(yield* listed()).toBe("sea 2, artist:ann 1, sky 1");
      const names = yield* withIndex((index) =>
        index.rows("SELECT name FROM tag"),
      );
      expect(names.flat()).not.toContain("oc:rude");
    }),
  ));

test("a board with more tags than are counted still has its most used first", () =>
  inArchive(
    scratch(),
    Effect.gen(function* () {
      const many = Array.from({ length: 10_050 }, (_, at) => `t${at}`);
      yield* add(upload(1, many), upload(2, ["t9999"]));
      expect(yield* listed({ limit: 2, public: true })).toBe("t9999 2, t0 1");
    }),
  ));
