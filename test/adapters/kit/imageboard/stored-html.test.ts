import { Parser } from "htmlparser2";
import { describe, expect, test } from "vitest";
import { html as jschan } from "../../../../adapters/engines/jschan/html.ts";
import { parseBody as parseJschan } from "../../../../adapters/engines/jschan/markup.ts";
import { html as lynxchan } from "../../../../adapters/engines/lynxchan/html.ts";
import { parseBody as parseLynxchan } from "../../../../adapters/engines/lynxchan/markup.ts";
import { html as vichan } from "../../../../adapters/engines/vichan/html.ts";
import { parseBody as parseVichan } from "../../../../adapters/engines/vichan/markup.ts";
import { storedHtml } from "../../../../adapters/kit/imageboard/stored-html.ts";
import { makeLosses } from "../../../../core/adapter/losses.ts";
import {
  leafText,
  plainText,
  postLinks,
  tidy,
} from "../../../../core/model/text.ts";
import { seeded } from "../../../support/random.ts";
import { lineBreak, quote, text } from "./exported.ts";

const scraps = [
  ..."<>&\"'\\`\t 写🙂",
  ...["**", "''", "==", "__", "||", "[code]", "...", "--", "word", "&lt;"],
  ...["&amp;lt;", "<br/>", "</span>", "<script>", "<!--", '" onclick="x', "$&"],
];
const inline = ["bold", "italic", "underline", "strike", "spoiler", "heading"];

const bodies = (seed: number) => {
  const { below, pick, chance } = seeded(seed);
  const some = (most, make) => Array.from({ length: 1 + below(most) }, make);
  const words = () => some(4, () => pick(scraps)).join("");
  const node = (depth: number) =>
    depth < 3 && chance(0.3)
      ? { type: pick(inline), children: some(3, () => node(depth + 1)) }
      : pick([
          () => text(words()),
          () => text(words()),
          () => quote(1 + below(99), chance(0.3) && { board: "other" }),
          () => ({ type: "boardLink", board: "other" }),
          () => ({
            type: "url",
            url: `https://example.org/a__b?c=1&d='${below(9)}"<`,
          }),
          () => ({ type: "code", text: words(), block: false }),
        ])();
  const run = () => some(3, () => node(0));
  const line = () =>
    pick([
      run,
      run,
      () => [],
      () => [{ type: "greentext", children: [text(">"), ...run()] }],
      () => [{ type: "pinktext", children: [text("<"), ...run()] }],
      () => [
        {
          type: "code",
          text: `${words()}\n${words()}`,
          block: true,
          ...(chance(0.3) && { language: "aa" }),
        },
      ],
    ])();
  return tidy([...some(4, () => [...line(), lineBreak]).flat(), ...run()]);
};

const rendered = (dialect, body, losses = makeLosses()) => {
  const quotes = new Map(
    postLinks(body).map((link) => [
      leafText(link),
      { board: link.board ?? "b", thread: 1, number: +link.id, time: 0 },
    ]),
  );
  const to = { uri: "b", root: "/", losses };
  return storedHtml(dialect, { id: "1", body, quotes }, to);
};

/** Every tag and attribute name, as a browser would read them. */
const namesIn = (html: string) => {
  const names = new Set<string>();
  const onopentag = (name, attributes) => {
    for (const one of [name, ...Object.keys(attributes)]) names.add(one);
  };
  new Parser({ onopentag, oncomment: () => names.add("comment") }).end(html);
  return [...names];
};

describe.each([
  ["vichan", vichan, parseVichan],
  ["lynxchan", lynxchan, parseLynxchan],
  ["jschan", jschan, parseJschan],
])("%s's stored HTML", (_, dialect, parse) => {
  test("parses back to the tree that it was made from", () => {
    for (let seed = 0; seed < 1500; seed++) {
      const body = bodies(seed);
      expect(parse(rendered(dialect, body)), `seed ${seed}`).toEqual(body);
    }
  });

  test("makes no element of literal text", () => {
    const { pick } = seeded(1);
    for (let round = 0; round < 1500; round++) {
      const words = Array.from({ length: 8 }, () => pick(scraps)).join("");
      const html = rendered(dialect, [text(words)]);
      expect(namesIn(html)).toEqual([]);
      expect(parse(html)).toEqual([text(words)]);
    }
  });

  test("links neither a dead quote nor a script's address", () => {
    const body = [
      quote(5, { dead: true }),
      text(" "),
      { type: "url", url: "javascript:alert(1)", label: "here" },
    ];
    const html = rendered(dialect, body);
    expect(namesIn(html)).not.toContain("a");
    expect(plainText(parse(html))).toBe(">>5 here (javascript:alert(1))");
  });

  test("shows a block quote as greentext, and says so", () => {
    const losses = makeLosses();
    const children = [text("one"), lineBreak, text("two")];
    const html = rendered(dialect, [{ type: "blockQuote", children }], losses);
    expect(parse(html)).toEqual([
      { type: "greentext", children: [text(">one")] },
      lineBreak,
      { type: "greentext", children: [text(">two")] },
    ]);
    expect(losses.list()).toMatchObject([
      { what: expect.stringMatching(/block quotes/), count: 1 },
    ]);
  });
});
