import * as Schema from "effect/Schema";
import { describe, expect, test } from "vitest";
import * as jschan from "../../adapters/engines/jschan/markup.ts";
import * as lynxchan from "../../adapters/engines/lynxchan/markup.ts";
import * as vichan from "../../adapters/engines/vichan/markup.ts";
import { embedAddress } from "../../adapters/kit/imageboard/embed.ts";
import { RichText } from "../../core/model/rich-text.ts";
import { maxStyleDepth, plainText, tidy } from "../../core/model/text.ts";
import { seeded } from "../support/random.ts";

/** A tree in one line: `bold{x}`, `post{5}`, and `¶` for a line break. */
const brief = (body) =>
  body
    .map((node) => {
      const { type, text, children, ...facts } = node;
      if (type === "text") return text;
      if (type === "break") return "¶";
      if (children) return `${type}{${brief(children)}}`;
      if (type === "code")
        return `${facts.block ? "block" : "code"}${facts.language ? `:${facts.language}` : ""}{${text}}`;
      const { dead, ...rest } = facts;
      return `${dead ? "dead" : type.replace("Link", "")}{${Object.values(rest).join(" ")}}`;
    })
    .join("");

const parsers = {
  vichan: vichan.parseBody,
  "4chan": (html) => vichan.parseFourChanBody(html).body,
  lynxchan: lynxchan.parseBody,
  jschan: jschan.parseBody,
};

const line = (classes: string, html = "") =>
  `<p class="body-line ${classes}">${html}</p>`;

const samples = {
  vichan: [
    ["a<br/><br/>  b&hellip; &amp;lt;", "a¶¶  b… &lt;"],
    [
      'a<br/><span class="quote"><br/>&gt;b</span><br/>&lt;c',
      "a¶¶greentext{>b}¶<c",
    ],
    ["<strong><em>x</strong></em>y", "bold{italic{x}}y"],
    [
      '<span class="heading">h</span><span class="spoiler">s</span>',
      "heading{h}spoiler{s}",
    ],
    [
      `<a onclick="highlightReply('13', event);" href="/b/res/12.html#13">&gt;&gt;13</a>`,
      "post{13}",
    ],
    [
      '<a href="/o/res/1.html#2">&gt;&gt;&gt;/o/2</a> <a href="/o/index.html">&gt;&gt;&gt;/o/</a>',
      "post{2 o} board{o}",
    ],
    ['<span class="quote">&gt;&gt;9 gone</span>', "dead{9} gone"],
    ["(&gt;&gt;&gt;/no/5) x&gt;&gt;1 &gt;&gt;2:", "(dead{5 no}) x>>1 >>2:"],
    [
      '<span class="quote">&gt;see <a href="#1">&gt;&gt;1</a></span>',
      "greentext{>see post{1}}",
    ],
    [
      "<br/><pre class='code lang-c'>&#10;a &amp;lt; b&#10;&#9;&amp;amp;lt; &gt;&gt;1</pre>",
      "¶block:c{\na < b\n\t&lt; >>1}",
    ],
    [
      '<a href="https://away.example/?https://a.example/">https://a.example/</a>',
      "url{https://a.example/}",
    ],
    ["<b>Raw</b><ul><li>one</li><li>two</li></ul>\n", "bold{Raw}¶one¶two"],
    [
      line("ltr quote", "&gt;a") + line("empty") + line("rtl rquote", "&lt;b"),
      "greentext{>a}¶¶pinktext{<b}",
    ],
    [
      line("ltr", '<s>s</s><u>u</u><span class="detected">(((d)))</span>'),
      "strike{s}underline{u}(((d)))",
    ],
    ['<span class="aa">a<br/> b</span>', "block:aa{a\n b}"],
    [
      "(https<em>:</em>//a.example/b_(c)), http://d.example/.",
      "(url{https://a.example/b_(c)}), url{http://d.example/}.",
    ],
  ],
  "4chan": [
    [
      '<a href="#p12" class="quotelink">&gt;&gt;12</a><br><span class="deadlink">&gt;&gt;3</span>',
      "post{12}¶dead{3}",
    ],
    [
      '<span class="quote">&gt;it&#039;s</span><s>s</s>',
      "greentext{>it's}spoiler{s}",
    ],
    [
      "https://a.example/lo<wbr>ng wo<wbr>rd",
      "url{https://a.example/long} word",
    ],
    ['<pre class="prettyprint">a<br>&amp;lt;</pre>', "block{a\n&lt;}"],
    ['<span class="sjis">(^_^)</span>', "block:aa{(^_^)}"],
    [
      '<a href="//boards.example/g/catalog#s=x" class="quotelink">&gt;&gt;&gt;/g/x</a>',
      ">>>/g/x",
    ],
    [
      'a<br><br><span class="abbr">[EXIF]</span><table class="exif"><tr><td>b</td></tr></table>',
      "a",
    ],
  ],
  lynxchan: [
    ["a\nb\r<br>c<br/>&quot;d&apos;", `a¶b¶c¶"d'`],
    [
      '<span class="greenText">&gt;g</span>\n<span class="orangeText">&lt;o</span>',
      "greentext{>g}¶pinktext{<o}",
    ],
    [
      '<strong>b</strong><em>i</em><u>u</u><s>s</s><span class="redText">r</span><span class="spoiler">p</span>',
      "bold{b}italic{i}underline{u}strike{s}heading{r}spoiler{p}",
    ],
    [
      '<code>a\n<a class="quoteLink" href="/b/res/1.html#1">&gt;&gt;1</a></code><code>b</code>',
      "block{a\n>>1}code{b}",
    ],
    ['<span class="aa"> a\nb</span><pre>c</pre>', "block:aa{ a\nb}block{c}"],
    [
      '<a class="quoteLink" href="/o/res/5.html#5">&gt;&gt;&gt;/o/5</a><a href="/o/">&gt;&gt;&gt;/o/</a>',
      "post{5 o}board{o}",
    ],
    [
      '<a href="https://a.example/b&#95;c">https://a.example/b&#95;c</a>',
      "url{https://a.example/b_c}",
    ],
    ['<a class="quoteLink" href="#1">&gt&gt1</a> &ltb> c', "post{1} <b> c"],
    ['<span class="memeText">m</span><span class="pinkText">p</span>', "mp"],
    [
      '<a class="highlightlink" onclick="x" href="#7">&gt;&gt;7</a><br/><span class="quote">&gt;g</span>',
      "post{7}¶greentext{>g}",
    ],
    ['<img class="emote" src="/.static/images/cool.png">', ":cool:"],
  ],
  jschan: [
    [
      '<a class="quote" href="/b/thread/1.html#1">&gt;&gt;1</a> <small>(OP)</small> \r\n<span class="invalid-quote">&gt;&gt;9</span>',
      "post{1}¶dead{9}",
    ],
    [
      '<span class="greentext">&gt;g</span>\n<span class="pinktext">&lt;p</span>',
      "greentext{>g}¶pinktext{<p}",
    ],
    [
      ["bold", "em", "underline", "strike", "title", "spoiler", "mono"]
        .map((name) => `<span class="${name}">x</span>`)
        .join(""),
      "bold{x}italic{x}underline{x}strike{x}heading{x}spoiler{x}code{x}",
    ],
    [
      '<a class="quote" href="/b/index.html">&gt;&gt;&gt;/b/</a> <a href="/b/catalog.html#b-/w/">&gt;&gt;&gt;#/w/</a>',
      "board{b} >>>#/w/",
    ],
    [
      '<a href="https://a.example/">label</a><img class="embimg" alt="alt" src="https://a.example/i.png">',
      "url{https://a.example/ label}url{https://a.example/i.png alt}",
    ],
    [
      '<img src="/file/dice.png" /><span class="dice">(##2%6) = 7</span>',
      "(##2%6) = 7",
    ],
    [
      '<span class="code hljs"><span class="hljs-keyword">const</span> a</span><span class="aa">b</span>c',
      "block{const a}¶block:aa{b}¶c",
    ],
    [
      "<span class='code hljs'><small>language: c</small>\nint a;</span>",
      "block:c{int a;}",
    ],
    [
      "<span class='code hljs'><small>possible language: c, relevance: 9</small>\nint a;</span>",
      "block{int a;}",
    ],
  ],
};

const depthOf = (body) =>
  Math.max(
    0,
    ...body.map((node) => (node.children ? 1 + depthOf(node.children) : 0)),
  );

describe.each(Object.keys(parsers))("%s", (name) => {
  const parse = parsers[name];

  test.each(samples[name])("%j", (html, expected) => {
    expect(brief(parse(html))).toBe(expected);
  });

  test("keeps no script, and no address that runs one", () => {
    const html =
      '<script>a()</script><style>b{}</style><a href="javascript:c()">d</a><img src="data:," onerror="e()"><i class="constructor">f</i>';
    expect(brief(parse(html))).toBe("ditalic{f}");
  });

  test("drops the joiner that keeps ported text from being markup", () => {
    expect(brief(parse("&gt;\u2060&gt;5 *&#8288;*"))).toBe(">>5 **");
  });

  test("flattens deep nesting and keeps its text", () => {
    const body = parse("<b>x<br>".repeat(50_000) + "</i>".repeat(50_000));
    expect(depthOf(body)).toBe(maxStyleDepth);
    expect(plainText(body).trimEnd()).toBe("x\n".repeat(50_000).trimEnd());
  });

  test("makes a valid, tidy tree of any mix of fragments", () => {
    const random = seeded(2);
    const pieces = Object.values(samples)
      .flat()
      .flatMap(([html]) => html.split(/(?=<)|(?<=>)/));
    for (let round = 0; round < 300; round++) {
      const html = Array.from({ length: 25 }, () => random.pick(pieces)).join(
        "",
      );
      const body = parse(html);
      expect(Schema.is(RichText)(body), html).toBe(true);
      expect(body, html).toEqual(tidy(body));
      expect(JSON.stringify(body)).not.toMatch(
        /"type":"text","text":"[^"]*\\n/,
      );
    }
  });
});

test("4chan's ban notice is not part of the text", () => {
  const html =
    'a<br><br><strong style="color: red;">(USER WAS WARNED)</strong>';
  expect(vichan.parseFourChanBody(html)).toEqual({
    body: [{ type: "text", text: "a" }],
    banMessage: "USER WAS WARNED",
  });
});

test.each([
  [
    '<iframe src="//www.youtube.com/embed/a-1?x=1"></iframe>',
    "https://www.youtube.com/watch?v=a-1",
  ],
  [
    '<div data-video="a"><a href="https://youtu.be/a"><img src="//i.example/a.jpg"></a></div>',
    "https://youtu.be/a",
  ],
  [
    '<iframe src="https://player.vimeo.com/video/7"></iframe>',
    "https://vimeo.com/7",
  ],
  ["https://a.example/clip", "https://a.example/clip"],
  ['<iframe src="javascript:a()"></iframe>', null],
])("the embed %s", (html, address) => {
  expect(embedAddress(html)).toBe(address);
});
