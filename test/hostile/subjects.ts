import * as Effect from "effect/Effect";
import { parseTinyIbBody } from "../../adapters/engines/classic/markup.ts";
import { parseBody as parseDText } from "../../adapters/engines/danbooru/markup.ts";
import { render as renderDText } from "../../adapters/engines/danbooru/render.ts";
import { plainSearch } from "../../adapters/engines/danbooru/search.ts";
import { postSearch } from "../../adapters/engines/danbooru/served-search.ts";
import { readListing } from "../../adapters/engines/foolfuuka/listing.ts";
import { parseComment } from "../../adapters/engines/foolfuuka/markup.ts";
import { readResults } from "../../adapters/engines/foolfuuka/search.ts";
import { readThread as readArchived } from "../../adapters/engines/foolfuuka/thread.ts";
import { html as jschanHtml } from "../../adapters/engines/jschan/html.ts";
import { parseBody as parseJschan } from "../../adapters/engines/jschan/markup.ts";
import { render as typeJschan } from "../../adapters/engines/jschan/render.ts";
import { html as lynxchanHtml } from "../../adapters/engines/lynxchan/html.ts";
import { parseBody as parseLynxchan } from "../../adapters/engines/lynxchan/markup.ts";
import { render as typeLynxchan } from "../../adapters/engines/lynxchan/render.ts";
import { parseBody as parseMarkdown } from "../../adapters/engines/philomena/markup.ts";
import { render as renderMarkdown } from "../../adapters/engines/philomena/render.ts";
import { imageSearch } from "../../adapters/engines/philomena/served-search.ts";
import { parseTextile } from "../../adapters/engines/philomena/textile.ts";
import { html as vichanHtml } from "../../adapters/engines/vichan/html.ts";
import {
  parseFourChanBody,
  parseBody as parseVichan,
} from "../../adapters/engines/vichan/markup.ts";
import { readPage } from "../../adapters/engines/vichan/page.ts";
import { render as typeVichan } from "../../adapters/engines/vichan/render.ts";
import { safeName } from "../../adapters/formats/folders/names.ts";
import {
  parseTemplate,
  partsOf,
} from "../../adapters/formats/folders/template.ts";
import { renderBody } from "../../adapters/formats/html/body.ts";
import { captureReader } from "../../adapters/formats/old-mirror/captures.ts";
import {
  addressOf,
  savedPages,
} from "../../adapters/formats/old-mirror/pages.ts";
import { adaptersWith } from "../../adapters/index.ts";
import { embedAddress } from "../../adapters/kit/imageboard/embed.ts";
import { storedHtml } from "../../adapters/kit/imageboard/stored-html.ts";
import { makeLosses } from "../../core/adapter/losses.ts";
import { BumpError } from "../../core/base/error.ts";
import { excerpt, toJson } from "../../core/base/printable.ts";
import { parseCdx } from "../../core/import/captures/cdx.ts";
import { decodeRecord } from "../../core/import/decode.ts";
import { mergeThread } from "../../core/mirror/merge-thread.ts";
import { extensionOf, sniffType } from "../../core/model/media-type.ts";
import { keepCookies } from "../../core/net/cookies.ts";
import { parseCookiesFile } from "../../core/net/cookies-file.ts";
import { retryAfter, statusError, wallOf } from "../../core/net/refusals.ts";
import { highlights } from "../../core/query/highlight.ts";
import { parseQuery } from "../../core/query/parse.ts";
import { wordsOf } from "../../core/query/words.ts";
import { parseBlocklist } from "../../core/takedown/blocklist.ts";
import { post, thread } from "../support/archive.ts";
import { backupSubjects } from "./backups.ts";

/** Scraps of a language. `·` parts them, as most hold spaces. */
const scraps = (text: string) => [
  ...text.split("·"),
  ...["a", "1", " ", "\n", ".", "é", "\ud83d", "\0"],
];

const html = scraps(
  '<b>·</b>·<br>·<p>·<·>·"·&·&#·&gt;·&gt;&gt;1·<!--·<a href="·<a href="http://a/">·</a>·<pre>·<code>·<svg>·</x>·<b x· y=1·http://·(·)·/·<span class="quote">·<span class="greenText">·<span class="code">·<img class="emote" src="·<iframe src="//a">·</a> <small>(·\u2060',
);
const page = scraps(
  '<div id="reply_1">·</div>·<header>·<h1>·/b/ - ·<div class="subtitle">·<p class="fileinfo">·<a href="a">·</a>·<br>·<span class="unimportant">·<span class="public_ban">·<img class="flag" src="·<img class="post-image" src="·">·/·spoiler·<svg>',
);
const boardPage = scraps(
  '<form id="delform">·<input type=checkbox name=delete value=1>·<input type=checkbox name=2 value=delete>·<blockquote>·</blockquote>·<hr>·<table><td>·<b>·<span class="postername">·<span class="filesize">·<a href="src/1600000000000.png">·<a href="res/1.html">·<a href="·">·<img class="thumb">·(1 B, ·20/09/13(Sun)·12:26·１·Mar ·<div class="omittedposts">·<div class="abbrev">·<div class="reply"><h3><span class="replynum">·<div class="replytext">·<div class="post-container" id=1>·<time class="post-date" datetime="·</html>·<a data-cfemail="·/cdn-cgi/l/email-protection#',
);
const markdown = scraps(
  "*·**·_·~~·||·|·`·```·[·]·](·)·(·![·<·>·> ·>>1·- ·1. ·#·\\·&·http://a.b/·http://·@·[a]·[a]: /·|-·\n\n·\t·:",
);
const dtext = scraps(
  '[b]·[/b]·[quote]·[/quote]·[code]·[/code]·[code=·[nodtext]·[expand ·[td ·[·]·[[·]]·{{·}}·|·<·>·"·":·":[·/·http://·(·)·[url]·[url=/·](·```·h1·#·*·post #·<a ·&·\t',
);
const textile = scraps(
  '*·_·+·-·@·!·"·":·/·[==·==]·[bq]·[/bq]·[bq="·[spoiler]·http://·)·>>1·#post_',
);
const bbcode = scraps(
  "[b]·[/b]·[o]·[/o]·[spoiler]·[/spoiler]·[code]·[/code]·[math]·[banned]·[/banned]·[fortune color=·[·]·:lit]·>·>>1·>>>/·,·/·http://·(",
);
/** Text that means something to some engine, in HTML that makes a tree of it. */
const trees = scraps(
  "<b>·</b>·<i>a</i>·<blockquote>·<h1>·<br>·<code>·<code>`</code>·<pre>·<a>&gt;&gt;1</a>·<a href=\"http://a/·\">·</a>·&gt;·&lt;·**·''·==·__·||·~~·`·[·]·](·(·)·[code]·[/code]·http://·--·#·@·\\·&amp;·%·\t",
);
const words = scraps("\u0301·\u0316·½·写·🙂·ß·-·_·'·/·\x1b[·\u202e·\t");

const setting = { root: "http://booru.example/", board: "images" };
const asked = new URL(setting.root);
const stored = (dialect) => (body) =>
  storedHtml(
    dialect,
    { id: "1", body, quotes: new Map() },
    { uri: "b", root: "/", losses: makeLosses() },
  );
const renderer = (render) => [trees, (text) => render(parseJschan(text))];
const importers = adaptersWith().engines.map(({ importer }) => importer);
const query = parseQuery('a* "a a 1" é', 0);
const record = JSON.stringify(
  mergeThread(
    { site: "s", board: "b", id: "1", time: 0 },
    undefined,
    thread([post(1, "a")]),
    0,
  ),
);

/** By name: the scraps that its inputs are made of, and what reads one. */
export const subjects = {
  "vichan markup": [html, parseVichan],
  "4chan markup": [html, parseFourChanBody],
  "LynxChan markup": [html, parseLynxchan],
  "jschan markup": [html, parseJschan],
  "FoolFuuka markup": [bbcode, parseComment],
  "FoolFuuka post": [
    bbcode,
    (text) => {
      const media = { media_filename: text, media_hash: text, media_w: text };
      const row = { num: 1, timestamp: 1, comment: text, capcode: text, media };
      const rows = [
        row,
        text,
        { num: text, subnum: text, thread_num: 1, nreplies: text },
      ];
      const page = [{ posts: rows, omitted: text }, { total_found: text }];
      return [
        readArchived("1", rows),
        readListing(rows, "gallery"),
        readListing(page, "index"),
        readResults(page),
      ];
    },
  ],
  "vichan embed": [html, embedAddress],
  "vichan page": [page, readPage],
  "board page": [
    boardPage,
    (text) => {
      const source = { board: "b", addresses: [] };
      const pages = savedPages(source);
      const saved = {
        text: `<form id="delform">${text}</html>`,
        path: "res/1.html",
      };
      const [first] = pages.survey(saved);
      return first ? pages.thread(first.id, [saved]) : addressOf(text, source);
    },
  ],
  "list of captures": [
    scraps(
      'a)/ 20200000 ·http://a/b/·res/·page/·.json·?res=· 200 ·- ·{·}·"url":·"·%·\n\n·mod.php',
    ),
    (text) =>
      parseCdx(`a)/ 2020 http://a/${text}`)?.captures.map(({ url }) =>
        captureReader.locate(new URL(url)),
      ),
  ],
  "TinyIB markup": [html, parseTinyIbBody],
  Markdown: [markdown, (text) => parseMarkdown(text, setting)],
  DText: [dtext, (text) => parseDText(text, setting)],
  Textile: [textile, (text) => parseTextile(text, setting)],
  "typing for vichan": renderer((body) => typeVichan(body, { code: true })),
  "typing for LynxChan": renderer((body) => typeLynxchan(body, { code: true })),
  "typing for jschan": renderer(typeJschan),
  "typing Markdown": renderer(renderMarkdown),
  "typing DText": renderer(renderDText),
  "stored HTML": renderer((body) =>
    [vichanHtml, lynxchanHtml, jschanHtml].map((one) => stored(one)(body)),
  ),
  "viewer HTML": renderer((body) =>
    renderBody(body, { quote: () => "", board: () => undefined }),
  ),
  query: [
    scraps(
      "(·)·\"·-·*·\\· OR ·,·:·..·>·tag:·id:·date:·size:·name:·~·!·'·a ·/·&& ·NOT ",
    ),
    (text) => parseQuery(text, 0),
  ],
  "booru search": [
    scraps(',·a,·a ·-·"·:·:"·(·||·*·_·id:·id.gt:·rating:·order:·or '),
    (text) => {
      const asked = new URLSearchParams({ q: text, tags: text });
      const read = (search) => Effect.runSync(Effect.merge(search(asked)));
      return [plainSearch(text), read(imageSearch), read(postSearch)];
    },
  ],
  "indexed text": [words, (text) => [wordsOf(text), highlights(query, text)]],
  template: [
    scraps("{·}·{{·{id}·{id·{if id}·{else}·{end}·|·:·?·/·%Y·<·>·\\"),
    (text) => partsOf(parseTemplate(text)),
  ],
  "file name": [
    words,
    (text) => [safeName(text), extensionOf(text), excerpt(text), toJson(text)],
  ],
  cookies: [
    scraps("\t·TRUE\t·#·#HttpOnly_·=·;·; expires=·; max-age=·/·\r"),
    (text) => [keepCookies(new Map(), text), parseCookiesFile("file", text)],
  ],
  ...Object.fromEntries(
    Object.entries(backupSubjects).map(([name, [text, read]]) => [
      name,
      [scraps(text), read],
    ]),
  ),
  "pack record": [
    scraps(
      '{"type":"bold","children":[·]}·{"type":"break"},·{"type":"text","text":"·"},·[·]·{"a":·}·,·"·\\',
    ),
    (text) =>
      decodeRecord(
        "record",
        Buffer.from(record.replace('"body":[', (start) => start + text)),
      ),
  ],
  blocklist: [
    scraps(`${"0f".repeat(16)}·#·,·"·e+·=·md5:·\r`),
    (text) => parseBlocklist("file", text),
  ],
  address: [
    scraps("/·res/·thread/·images/·posts·forums/·search·?·q=·&·#·%·+·.html·-"),
    (text) =>
      importers.map(({ locate }) => locate(new URL(setting.root + text))),
  ],
  "error page": [
    scraps("<·<title·>·<!--·-->·<?xml·proof·age·GMT"),
    (text) => {
      const headers = { "retry-after": text };
      const reply = { url: asked.href, status: 503, headers, text };
      return [
        wallOf(asked, reply),
        statusError(asked, reply),
        retryAfter(reply),
        sniffType(Buffer.from(text)),
      ];
    },
  ],
};

/** Has a subject read a text, and stores the result as the archive would. A refusal is no crash. */
export const feed = (name: string, text: string) => {
  try {
    return JSON.stringify(subjects[name][1](text));
  } catch (thrown) {
    if (!(thrown instanceof BumpError)) throw thrown;
    return thrown.message;
  }
};

/** A text whose second and fourth parts are repeated. */
export const pumped = ([head, up, middle = "", down = ""], times: number) =>
  head + up.repeat(times) + middle + down.repeat(times);

/** Some of a subject's scraps in a row. */
export const mixture = (name: string, random, count: number): string =>
  Array.from({ length: count }, () => random.pick(subjects[name][0])).join("");
