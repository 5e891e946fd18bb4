import { describe, expect, it } from "vitest";
import { parseBody as parseJschan } from "../../../adapters/engines/jschan/markup.ts";
import { render as renderJschan } from "../../../adapters/engines/jschan/render.ts";
import { parseBody as parseLynxchan } from "../../../adapters/engines/lynxchan/markup.ts";
import { render as renderLynxchan } from "../../../adapters/engines/lynxchan/render.ts";
import { parseBody as parseVichan } from "../../../adapters/engines/vichan/markup.ts";
import { render as renderVichan } from "../../../adapters/engines/vichan/render.ts";
import { fromPlainText, plainText } from "../../../core/model/text.ts";
import { liveQuotes } from "../../../core/port/fingerprint.ts";
import { jschan, lynxchan, vichan } from "../../sites/engines.ts";
import { seeded } from "../../support/random.ts";
import { anyTree, fittingTree, hostileText } from "./trees.ts";

const basic = ["bold", "italic", "spoiler"];
const all = [...basic, "underline", "strike"];

const dialects = [
  { engine: vichan, render: renderVichan, parse: parseVichan, inline: basic },
  {
    engine: lynxchan,
    render: renderLynxchan,
    parse: parseLynxchan,
    inline: all,
  },
  {
    engine: jschan,
    render: renderJschan,
    parse: parseJschan,
    inline: all,
    pink: true,
  },
];

/** A site on which every quoted post exists, so that a stray quote shows. */
const context = {
  root: "/",
  board: "a",
  thread: 500,
  hasBoard: () => true,
  find: (board, no) => ({ board, no, thread: no }),
};

const cases = 400;
const squeezed = (text: string) => text.replace(/\s/g, "");

describe.each(dialects)(
  "$engine.name",
  ({ engine, render, parse, inline, pink }) => {
    const post = (body) => {
      const typed = render(body, { code: true });
      const html = engine.markup()(typed.text, context);
      return { ...typed, html, back: parse(html) };
    };

    it("gives back a tree that it has rendered", () => {
      const prefixes = { greentext: ">", ...(pink && { pinktext: "<" }) };
      for (let seed = 0; seed < cases; seed++) {
        const tree = fittingTree(seeded(seed), { inline, prefixes });
        const { back, losses, text } = post(tree);
        expect(back, `seed ${seed}: ${text}`).toEqual(tree);
        expect(losses.filter((what) => !/bytes of code/.test(what))).toEqual(
          [],
        );
      }
    });

    it("never lets literal text turn into markup or HTML", () => {
      for (let seed = 0; seed < cases; seed++) {
        const words = hostileText(seeded(seed), 12, ["\n"]).trimEnd();
        const { html, back } = post(fromPlainText(words));
        expect(html.replaceAll("<br/>", ""), `seed ${seed}`).not.toContain("<");
        expect(back, `seed ${seed}`).toEqual(fromPlainText(words));
      }
    });

    it("knows what the site will show of any tree, and quotes nothing else", () => {
      for (let seed = 0; seed < cases; seed++) {
        const tree = anyTree(seeded(seed));
        const { back, shown, text } = post(tree);
        const where = `seed ${seed}: ${text}`;
        expect(squeezed(plainText(back)), where).toBe(squeezed(shown));
        expect(liveQuotes(back), where).toEqual(
          liveQuotes(tree).filter((quote) => quote !== ">>c1"),
        );
      }
    });

    it("leaves ordinary text as it is", () => {
      const words = "It's 2 * 3 = 6, or a_b.\nif (a == b) <3";
      expect(render(fromPlainText(words)).text).toBe(words);
    });
  },
);

it("reports each style that a dialect lacks", () => {
  const styled = (type) => ({ type, children: fromPlainText("a") });
  const body = [styled("underline"), { type: "code", text: "b", block: true }];
  expect(renderVichan(body)).toEqual({
    text: "ab",
    shown: "ab",
    losses: ["code formatting", "underline formatting"],
  });
  expect(renderLynxchan([styled("blockQuote")])).toMatchObject({
    text: ">a",
    losses: ["a block quote (shown as greentext)"],
  });
});

it("keeps a label, inline code and a pair of backticks apart on jschan", () => {
  const body = [
    { type: "url", url: "https://a.example/", label: "home" },
    { type: "code", text: "a", block: false },
    { type: "text", text: "`b`" },
  ];
  expect(renderJschan(body)).toMatchObject({
    text: "[home](https://a.example/)`a`ˋbˋ",
    losses: ["the character ` (shown as ˋ)"],
  });
});
