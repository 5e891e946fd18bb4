import type { Description, Layout } from "../../kit/pages/description.ts";
import { parseBody, parseTinyIbBody } from "./markup.ts";

/** Futallaby's class names, which all its descendants keep. */
const usual: Layout = {
  thread: "res/{thread}.html",
  separator: "hr",
  number:
    'input[type=checkbox]:is([name^=delete], [name="post[]"], [value=delete])',
  subject: ".filetitle, .replytitle",
  name: ".postername, .commentpostername",
  trip: ".postertrip",
  text: "blockquote",
  file: '.filesize a, a[href*="src/"]',
  fileInfo: ".filesize",
  thumbnail: "img.thumb",
  cut: ".abbrev",
  omitted: ".omittedposts",
  end: ".userdelete, input[value=usrdel], .footer",
  title: ".logo",
};

const tinyib: Description = {
  name: "tinyib",
  parseBody: parseTinyIbBody,
  layout: {
    ...usual,
    signature: ['form[action$="imgboard.php?delete"]'],
    index: ["index.html"],
    text: ".message",
    capcode: "label > span[style]",
    ignore: "div[id^=expand], .backlinks",
    sticky: 'img[src$="sticky.png"]',
    locked: 'img[src$="lock.png"]',
  },
};

const kusabax: Description = {
  name: "kusabax",
  parseBody,
  layout: {
    ...usual,
    signature: ['#delform:is([action$="/board.php"], [action="board.php"])'],
    index: ["board.html"],
    capcode: ".admin, .mod",
    lostFile: "div.nothumb",
    embed: "object, iframe",
    sticky: 'img[src$="sticky.gif"]',
    locked: 'img[src$="locked.gif"]',
  },
};

const kareha: Description = {
  name: "kareha",
  parseBody,
  numbersPerThread: true,
  layout: {
    signature: [".replynum, #oldthreadlist, #threadlist"],
    index: ["index.html"],
    thread: "kareha.pl/{thread}/",
    missing: ["Thread specified does not exist", "スレッドがありません"],
    separator: "#posts h2",
    subject: "#posts h2",
    number: ".reply > h3 > .replynum",
    deleted: ".deletedreply > h3 > .replynum",
    name: usual.name,
    trip: usual.trip,
    text: ".replytext",
    file: usual.file,
    thumbnail: usual.thumbnail,
    cut: ".replyabbrev",
    ignore: "h2 small",
    end: "#footer",
    pager: "#threadlinks > a",
    listed: "#oldthreadlist tr",
    title: "h1",
  },
};

/** In Japanese and Chinese, and in the English of Pixmicat and of Kokonotsuba. */
const noSuchThread = [
  "該当記事がみつかりません",
  "欲回應之文章並不存在",
  "您想要回复的文章并不存在",
  "you want to reply does not exist",
  "Thread not found!",
];

/** Menus, votes, buttons and indentation, which are most of a post. */
const kokoControls = new RegExp(
  [
    /<div class="postMenuContainer">.{0,2000}?<\/div><\/div><\/div>/,
    /<div class="(?:belowComment comment|download|doubledash|imageSourceContainer)">[\s&gt;]{0,50}<\/div>/,
    /<span class="soudaneContainer.{0,500}?<\/span> <\/span>/,
    /<span class="(?:reportLink|pmNameLink|attachmentWidget|replyPosition|backlinks|recentReplies).{0,1000}?<\/span>/,
    /<a (?:href="[^"]{0,200}" class="qu"|class="(?:menuToggle|threadWatch)).{0,1000}?<\/a>/,
    /<input [^<>]{0,50}class="deletionCheckbox"[^<>]{0,50}>/,
    /(?<=>)\n\t[\n\t]{0,200}(?=<\/?(?:div|label|input)|<span class="(?:title|time|name|post|reply))/,
  ]
    .map(({ source }) => source)
    .join("|"),
  "g",
);

/** Its note below a shortened text has no element of its own. */
const kokoCutNote =
  /<br><br>Comment too long, view post <a [^<>]*>[^<>]*<\/a>[^<>]*(?=<\/div>)/g;

const kokonotsuba: Description = {
  name: "kokonotsuba",
  shorten: (html) =>
    html.includes('<div class="postMenuContainer">')
      ? html
          .replace(kokoControls, "")
          .replace(kokoCutNote, '<span class="abbrev"></span>')
      : html,
  parseBody,
  layout: {
    signature: ['#delform[action*="koko.php"], .post > .postinfo'],
    index: ["index.html"],
    thread: "koko.php?res={thread}",
    missing: noSuchThread,
    separator: "div.thread",
    // The deletion checkbox has a number of the whole site's.
    number: "div.post[id^=p]",
    subject: ".title",
    name: ".postername",
    trip: ".postertrip",
    capcode: ".postercap",
    date: ".time",
    text: ".comment:not(.belowComment)",
    file: ".fileNameAnchor, .attachmentAnchor",
    fileInfo: ".filesize",
    thumbnail: "img.postimg",
    spoiler: 'img[src*="spoiler"]',
    lostFile: 'img[src*="filedeleted"]',
    cut: ".abbrev",
    omitted: ".omittedposts",
    sticky: ".indicator-sticky:not(.indicatorHidden)",
    locked: ".indicator-lock:not(.indicatorHidden)",
    bumpLocked: ".indicator-autosage:not(.indicatorHidden)",
    ignore: ".belowComment, .postMenuContainer, .attachmentWidgetData",
    end: "#userdelete",
    pager: "#pager a",
    title: "h1.mtitle",
    subtitle: ".subtitle",
  },
};

const pixmicat: Description = {
  name: "pixmicat",
  parseBody,
  expiresByAge: true,
  layout: {
    ...usual,
    signature: ['.threadpost, form[action*="pixmicat.php"]'],
    index: ["index.htm"],
    thread: "pixmicat.php?res={thread}",
    missing: noSuchThread,
    separator: ".threadpost",
    subject: ".title",
    name: ".name",
    trip: ".nor",
    capcode: ".admin_cap",
    text: "div.quote",
    thumbnail: "img.img",
    omitted: ".warn_txt2",
    pager: "#page_switch a",
    title: "h1",
  },
};

const futabaForm = "input[value=usrdel], input[type=checkbox][value=delete]";

const futallaby: Description = {
  name: "futallaby",
  parseBody,
  expiresByAge: true,
  tripInName: /[!#◆]{1,2}[\w./+]{8,12}$/,
  layout: {
    ...usual,
    signature: [futabaForm, ".postarea, .postername"],
    index: ["imgboard.html", "imgboard.htm", "index.htm"],
    thread: "imgboard.php?res={thread}",
    missing: ["Cannot find reply"],
  },
};

const futaba: Description = {
  name: "futaba",
  parseBody,
  expiresByAge: true,
  tripInName: /◆[\w./+]{8,12}$/,
  layout: {
    ...usual,
    signature: [futabaForm],
    index: ["futaba.htm", "futaba.html"],
    thread: "futaba.php?res={thread}",
    missing: noSuchThread,
    subject: 'font[color$="cc1105"]',
    name: 'font[color$="117743"]',
    omitted: 'font[color$="707070"]',
    title: 'font[size="5"]',
  },
};

const wakaba: Description = {
  name: "wakaba",
  parseBody,
  expiresByAge: true,
  layout: {
    ...usual,
    signature: ['form#delform, form[action*="wakaba.pl"]'],
    index: ["wakaba.html"],
  },
};

/** The most particular signature first. */
export const family = {
  tinyib,
  kusabax,
  kareha,
  kokonotsuba,
  pixmicat,
  futallaby,
  futaba,
  wakaba,
};
