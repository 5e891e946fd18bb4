import { load } from "cheerio";
import { expect, it } from "vitest";
import { pages as booruPages } from "../../../../adapters/engines/philomena/pages.ts";
import { pages } from "../../../../adapters/engines/vichan/pages.ts";
import { originalAddress } from "../../../../adapters/formats/html/original.ts";
import { threadPage } from "../../../../adapters/formats/html/thread-page.ts";
import {
  doubtReason,
  makeAttachment,
  withoutBytes,
  withStandIn,
} from "../../../../core/model/file.ts";
import { viewerLinks } from "../../../../daemon/web/addresses.ts";
import { post } from "../../../support/archive.ts";

const ref = { site: "example.org", board: "b", id: "4", time: 1 };
const blob = { sha256: "a".repeat(64), md5: "b", size: 9, mime: "image/png" };
const listed = (more = {}) =>
  makeAttachment({ name: "a.png", urls: [], ...more });
const lacking = (state, reason, more = {}) =>
  withoutBytes(listed(more), state, reason);
const stored = (more = {}) => ({
  ...lacking("pending"),
  ...blob,
  state: "stored",
  ...more,
});

/** The texts shown of a file, with what waits behind "Why" apart. */
const told = (file, isOwner: boolean) => {
  const posts = [
    { ...post(4), state: "present", revisions: [], files: [file] },
  ];
  const thread = { ...ref, opId: "4", state: "live", posts };
  const $ = load(threadPage({ links: viewerLinks(), isOwner }, { thread }));
  const why = $(".file details").remove().text().replace(/^Why/, "");
  const parts = $(".file :is(.tile, .badge)").contents();
  return [[...parts].map((part) => $(part).text()), why];
};

it.each([
  [stored(), [], ""],
  [stored({ removed: true }), ["Removed from the site"], ""],
  [stored({ reason: doubtReason }), ["May not be the original"], doubtReason],
  [stored({ name: "", mime: null }), ["File"], ""],
  [
    lacking("missing", "the site removed it before it was mirrored", {
      name: "",
      removed: true,
    }),
    ["Removed from the site"],
    "",
  ],
  [
    lacking("pending", null, { removed: true }),
    ["PNG", "Removed from the site"],
    "",
  ],
  [lacking("pending", null), ["PNG", "Not fetched yet"], ""],
  [lacking("missing", "HTTP 404"), ["PNG", "Missing on the site"], "HTTP 404"],
  [lacking("skipped", "too large"), ["PNG", "Not mirrored"], "too large"],
  [
    lacking("blocked", "a claim", { removed: true }),
    ["PNG", "Taken down"],
    "a claim",
  ],
  [withStandIn(lacking("missing"), blob), ["Thumbnail only"], ""],
  [
    withStandIn(lacking("missing", null, { removed: true }), blob),
    ["Removed; thumbnail only"],
    "",
  ],
])(
  "says one thing of a file, and its cause only to the owner (%#)",
  (file, words, why) => {
    expect(told(file, true)).toEqual([words, why]);
    expect(told(file, false)).toEqual([words, ""]);
  },
);

it.each([
  ["https://example.org/chan/", "https://example.org/chan/b/res/4.html", true],
  [
    "https://me:secret@example.org/?key=secret",
    "https://example.org/b/res/4.html",
    true,
  ],
  ["http://abcdefgh.onion/", "http://abcdefgh.onion/b/res/4.html", true],
  ["http://203.0.113.7/", "http://203.0.113.7/b/res/4.html", false],
  ["http://[::1]:81/", "http://[::1]:81/b/res/4.html", false],
  ["http://localhost/", "http://localhost/b/res/4.html", false],
  ["http://nas.lan/", "http://nas.lan/b/res/4.html", false],
  ["file:///home/me/saved/", undefined, false],
  ["/", undefined, false],
])("finds the original under %s", (root, address, isPublic) => {
  expect(originalAddress({ root, pages }, ref, true)).toBe(address);
  expect(originalAddress({ root, pages }, ref, false)).toBe(
    isPublic ? address : undefined,
  );
});

it("takes the original's form from the engine, and keeps an id within the site", () => {
  const root = "https://example.org/";
  const odd = { ...ref, board: "images", id: "//evil.example/?" };
  expect(originalAddress({ root, pages: booruPages }, odd, false)).toBe(
    `${root}images/%2F%2Fevil.example%2F%3F`,
  );
  expect(originalAddress({ root }, ref, true)).toBeUndefined();
});
