import * as Schema from "effect/Schema";
import { describe, expect, test } from "vitest";
import { parseBody as parseDText } from "../../../../adapters/engines/danbooru/markup.ts";
import { render as renderDText } from "../../../../adapters/engines/danbooru/render.ts";
import { parseBody as parseMarkdown } from "../../../../adapters/engines/philomena/markup.ts";
import { render as renderMarkdown } from "../../../../adapters/engines/philomena/render.ts";
import { parseTextile } from "../../../../adapters/engines/philomena/textile.ts";
import { RichText } from "../../../../core/model/rich-text.ts";
import {
  fromPlainText,
  leafText,
  maxStyleDepth,
  plainText,
} from "../../../../core/model/text.ts";
import { seeded } from "../../../support/random.ts";

const setting = { root: "https://booru.example/", board: "images" };

/** A tree in one line: `bold(text)`, `<link>` and `code{text}`. */
const sketch = (body): string =>
  body
    .map((node) => {
      if (node.children) return `${node.type}(${sketch(node.children)})`;
      if (node.type === "code")
        return `${node.block ? "block" : "code"}${node.language ? `:${node.language}` : ""}{${node.text}}`;
      return node.type === "text" || node.type === "break"
        ? leafText(node)
        : `<${leafText(node)}>`;
    })
    .join("");

test.each([
  [
    "**b** *i* _i_ __u__ ~~s~~ ||hid **den**||",
    "bold(b) italic(i) italic(i) underline(u) strike(s) spoiler(hid bold(den))",
  ],
  ["a || b || c", "a || b || c"],
  ["one\ntwo\n\n\nthree", "one\ntwo\n\nthree"],
  ["> quoted\n> > twice\nnot", "blockQuote(quoted\nblockQuote(twice))\nnot"],
  [">green\n>>12 and >>13t, >>14stop", ">green\n<>>12> and <>>13>, <>>14>stop"],
  ["title\n---\n# Head", "title\n---\nheading(Head)"],
  [
    "<b>raw</b> &amp; [x](javascript:alert(1))",
    "<b>raw</b> & [x](javascript:alert(1))",
  ],
  [
    "see https://a.example/x_y_z. or [tags](/tags/a+b)",
    "see <https://a.example/x_y_z>. or <tags (https://booru.example/tags/a+b)>",
  ],
  ["![a cat](https://a.example/c.png)", "<a cat (https://a.example/c.png)>"],
  [
    "[@bo](/images/4#comment_9) [@al](/art/topic/post/3#post_3)",
    "<>>c9> @bo <>>>/forum-art/3> @al",
  ],
  ["`a*b*`\n```js\nx\n\ny\n```", "code{a*b*}\nblock:js{x\n\ny}"],
  ["- a\n  - b\n\n3. c", "• a\n  • b\n\n3. c"],
  ["| a | b |\n|---|---|\n| 1 | 2 |", "a | b\n1 | 2"],
])("Markdown: %j", (typed, tree) =>
  expect(sketch(parseMarkdown(typed, setting))).toBe(tree),
);

test.each([
  [
    "[b]b[/b] <I>i</I> [u]u[/u] [s]s[/s] [spoilers]x[/spoilers] [tn]n[/tn] [/b]",
    "bold(b) italic(i) underline(u) strike(s) spoiler(x) n [/b]",
  ],
  ["[b]open\n\nnext[br]line", "bold(open)\n\nnext\nline"],
  [
    "[quote]\nbo said in comment #3:\n[quote]x[/quote]\n[/quote]\n> no",
    "blockQuote(bo said in <>>c3>:\nblockQuote(x))\n> no",
  ],
  ["h4#top. Head\ntext\n[hr]", "heading(Head)\ntext\n---"],
  [
    "a [code][b][/code]\n[code=js]\nx\n[/code]\n```\ny\n```",
    "a code{[b]}\nblock:js{x}\nblock{y}",
  ],
  [
    "[nodtext]post #1 [b][/nodtext] &lbrack;b&rbrack; &nbsp; <script>",
    "post #1 [b] [b] &nbsp; <script>",
  ],
  [
    "post #1, forum #2, repost #3, pixiv #4 <@bo>\n!post #5: hills",
    "<>>1>, <>>>/forum-topics/2>, repost #3, pixiv #4 @bo\n<>>5>: hills",
  ],
  [
    "(https://a.example/x_(y)). <https://b.example>",
    "(<https://a.example/x_(y)>). <https://b.example>",
  ],
  [
    '"a":https://a.example/1, "b":[/pools/2] [c](https://c.example) [url=https://d.example]d[/url] <a href="https://e.example">e</a>',
    "<a (https://a.example/1)>, <b (https://booru.example/pools/2)> <c (https://c.example)> <d (https://d.example)> <e (https://e.example)>",
  ],
  [
    "[[Blue Sky]]s [[sun (star)|]] {{a b|both}}",
    "<Blue Skys (https://booru.example/wiki_pages/blue_sky)> <sun (https://booru.example/wiki_pages/sun_(star))> <both (https://booru.example/posts?tags=a%20b)>",
  ],
  ["[expand=More]\n* a\n** b\n[/expand]", "More\n• a\n  • b"],
  [
    "[table]\n[tr][th]a[/th] [th colspan=2]b[/th][/tr]\n[tr][td]1[/td][td]2[/td][/tr]\n[/table]",
    "a | b\n1 | 2",
  ],
])("DText: %j", (typed, tree) =>
  expect(sketch(parseDText(typed, setting))).toBe(tree),
);

test.each([
  [
    "*b* _i_ +u+ -s- @c@ well-made snake_case_name 2*3*4",
    "bold(b) italic(i) underline(u) strike(s) code{c} well-made snake_case_name 2*3*4",
  ],
  [
    '[bq="bo"]q[/bq][spoiler]s[/spoiler] >>5t',
    "blockQuote(q)\nspoiler(s) <>>5>",
  ],
  [
    '"a":https://a.example/x. "@bo":/images/4#comment_9',
    "<a (https://a.example/x)>. <>>c9> @bo",
  ],
])("Textile: %j", (typed, tree) =>
  expect(sketch(parseTextile(typed, setting))).toBe(tree),
);

const pieces = [
  ..."ab1st é語🎌\u00a0*_~|`[]()<>{}&#!:;\"'\\^%@=+-./",
  ...[
    "  ",
    "**",
    "__",
    "||",
    "~~",
    "```",
    "> ",
    ">>12",
    "# ",
    "1. ",
    "- ",
    "* ",
    "---",
    "h1. ",
    "&amp;",
    "&#42;",
    "[b]",
    "[/b]",
    "<i>",
  ],
  ...[
    "[quote]",
    "[/quote]",
    "[code]",
    "[/code]",
    "[[a]]",
    "{{a}}",
    "post #1",
    "!post #1",
    "http://a.example/",
    "www.a.example",
    '"a":/b',
    "[a](/b)",
    "[a]: /b",
  ],
];

const textFrom = (random, most = 4, extra: string[] = []) =>
  Array.from({ length: 1 + random.below(most) }, () =>
    random.pick([...pieces, ...extra]),
  ).join("");

const inlineFrom = (random, depth = 0) =>
  Array.from({ length: 1 + random.below(3) }, () => {
    if (depth < 3 && random.chance(0.45)) {
      return {
        type: random.pick(["bold", "italic", "underline", "strike", "spoiler"]),
        children: inlineFrom(random, depth + 1),
      };
    }
    if (random.chance(0.65)) return { type: "text", text: textFrom(random) };
    return random.pick([
      { type: "break" },
      { type: "code", text: `x${textFrom(random)}`, block: false },
      { type: "postLink", id: random.pick(["7", "c8"]) },
      { type: "url", url: "https://a.example/x_(y)?a=1&b=*" },
      {
        type: "url",
        url: "https://a.example/(x",
        label: `a${textFrom(random).replace(/\s/g, "")}`,
      },
    ]);
  });

const blocksFrom = (random, depth = 0) =>
  Array.from({ length: 1 + random.below(3) }, () => {
    if (depth < 2 && random.chance(0.2))
      return [{ type: "blockQuote", children: blocksFrom(random, depth + 1) }];
    if (random.chance(0.1))
      return [{ type: "heading", children: inlineFrom(random) }];
    if (random.chance(0.1))
      return [
        {
          type: "code",
          text: `x${textFrom(random, 6, ["\n"]).replaceAll("[/code]", "")}x`,
          block: true,
        },
      ];
    return inlineFrom(random);
  }).flatMap((block, at) => (at === 0 ? block : [{ type: "break" }, ...block]));

/** Each character or link with its styles, line by line. Neither markup keeps runs of blank lines. */
const meaning = (body) => {
  const lines = [[]];
  const walk = (nodes, styles: string[]) => {
    for (const node of nodes) {
      const look =
        [...new Set(styles)].sort().join("+") +
        ">".repeat(styles.filter((style) => style === "blockQuote").length);
      if (node.children) walk(node.children, [...styles, node.type]);
      else if (node.type === "break") lines.push([]);
      else if (node.type === "text")
        lines.at(-1).push(...[...node.text].map((char) => [char, look]));
      else if (node.type === "code" && !node.block)
        lines
          .at(-1)
          .push(...[...node.text].map((char) => [`code ${char}`, look]));
      else lines.at(-1).push([sketch([node]), look]);
    }
  };
  walk(body, []);
  return lines
    .filter((line) => line.some(([text]) => text.trim() !== ""))
    .map((line) => line.map((part) => part.join(" ")));
};

const depthOf = (body): number =>
  body.reduce(
    (most, node) =>
      Math.max(most, node.children ? 1 + depthOf(node.children) : 0),
    0,
  );

describe.each([
  ["Markdown", parseMarkdown, renderMarkdown],
  ["DText", parseDText, renderDText],
])("%s", (_, parse, render) => {
  test("literal text never turns into markup", () => {
    const random = seeded(1);
    for (let run = 0; run < 1000; run++) {
      const body = fromPlainText(
        textFrom(random, 12, ["\n", "\n", "\n\n", "\t"]),
      );
      expect(meaning(parse(render(body), setting)), render(body)).toEqual(
        meaning(body),
      );
    }
  });

  test("a tree comes back as it went in", () => {
    const random = seeded(2);
    for (let run = 0; run < 1000; run++) {
      const body = blocksFrom(random);
      expect(meaning(parse(render(body), setting)), render(body)).toEqual(
        meaning(body),
      );
    }
  });

  test("what it cannot link to stays text, and a spoiler hides a block of code", () => {
    const body = [
      { type: "postLink", id: "5", board: "b" },
      { type: "postLink", id: "6", dead: true },
      { type: "url", url: "javascript:alert(1)" },
      {
        type: "spoiler",
        children: [{ type: "code", text: "a\nb", block: true }],
      },
    ];
    expect(sketch(parse(render(body), setting))).toBe(
      ">>>/b/5>>6javascript:alert(1)spoiler(code{a})\nspoiler(code{b})",
    );
  });
});

test("ordinary text is rendered as a person would type it", () => {
  const body = parseMarkdown(
    "A **bold** word, it's 5: see >>7.\n\n> Quoted",
    setting,
  );
  expect(renderMarkdown(body)).toBe(
    "A **bold** word, it's 5: see >>7.\n\n> Quoted",
  );
  expect(renderDText(body)).toBe(
    "A [b]bold[/b] word, it's 5: see post #7.\n\n[quote]\nQuoted\n[/quote]",
  );
});

describe.each([parseMarkdown, parseDText, parseTextile])("%o", (parse) => {
  test("gives a sound tree for any input", () => {
    const random = seeded(3);
    for (let run = 0; run < 1000; run++)
      Schema.validateSync(RichText)(
        parse(textFrom(random, 30, ["\n", "\r\n", "&#10;"]), setting),
      );
  });

  test.each(["[b][quote]", "> ", "[spoiler]", "**_", "[", "||a"])(
    "flattens %j repeated, and keeps the words",
    (opening) => {
      const body = parse(`${opening.repeat(5000)}word`, setting);
      expect(depthOf(body)).toBeLessThanOrEqual(maxStyleDepth);
      expect(plainText(body)).toContain("word");
    },
  );
});
