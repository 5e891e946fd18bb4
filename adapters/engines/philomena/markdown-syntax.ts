import MarkdownIt from "markdown-it";
import type { RuleBlock } from "markdown-it/lib/parser_block.mjs";
import type { RuleInline } from "markdown-it/lib/parser_inline.mjs";
import type StateBlock from "markdown-it/lib/rules_block/state_block.mjs";
import type StateInline from "markdown-it/lib/rules_inline/state_inline.mjs";

// Where Philomena departs from CommonMark, as rules for markdown-it.

const stock = new MarkdownIt().block.ruler;
stock.enableOnly("blockquote");
const [stockQuote] = stock.getRules("");

/** markdown-it drops what is nested 100 deep; past this a `>` is text. */
const maxQuoteLevel = 64;

const isQuoted = (state: StateBlock, line: number): boolean => {
  const at = (state.bMarks[line] ?? 0) + (state.tShift[line] ?? 0);
  return /^>(?:\s|$)/.test(state.src.slice(at, at + 2));
};

/** A quote needs a space after its `>`, and ends at the first line without one. */
const quote: RuleBlock = (state, start, end, silent) => {
  if (state.level > maxQuoteLevel || !isQuoted(state, start)) return false;
  let after = start + 1;
  while (!silent && after < end && isQuoted(state, after)) after += 1;
  const { lineMax } = state;
  state.lineMax = after;
  const found = stockQuote?.(state, start, after, silent) ?? false;
  state.lineMax = lineMax;
  return found;
};

const matchHere = (state: StateInline, pattern: RegExp) => {
  pattern.lastIndex = state.pos;
  return pattern.exec(state.src);
};

/** As the stock rule, which does not stop at `|`. */
const plain: RuleInline = (state, silent) => {
  const run = matchHere(state, /[^\n!#$%&*+\-:<=>@[\\\]^_`{|}~]+/y)?.[0];
  const text = run?.slice(0, state.posMax - state.pos);
  if (!text) return false;
  if (!silent) state.pending += text;
  state.pos += text.length;
  return true;
};

const imageLink: RuleInline = (state, silent) => {
  const match = matchHere(state, />>(\d{1,15})(?!\d)(?:[stp](?![a-z]))?/y);
  if (!match) return false;
  if (!silent) state.push("image_link", "", 0).content = match[1] ?? "";
  state.pos += match[0].length;
  return true;
};

const bar = "|".charCodeAt(0);

const spoilerMarks: RuleInline = (state, silent) => {
  if (silent || state.src.charCodeAt(state.pos) !== bar) return false;
  const { length, can_open, can_close } = state.scanDelims(state.pos, true);
  if (length % 2 === 1) state.pending += "|";
  for (let left = length; left >= 2; left -= 2) {
    state.push("text", "", 0).content = "||";
    const token = state.tokens.length - 1;
    state.delimiters.push({
      marker: bar,
      length: 0,
      token,
      end: -1,
      open: can_open,
      close: can_close,
    });
  }
  state.pos += length;
  return true;
};

const spoilerPairs = (state: StateInline): boolean => {
  const mark = (at: number | undefined, type: string, nesting: 1 | -1) =>
    Object.assign(state.tokens[at ?? -1] ?? {}, { type, nesting, content: "" });
  const levels = [
    state.delimiters,
    ...state.tokens_meta.map((meta) => meta?.delimiters ?? []),
  ];
  for (const delimiters of levels) {
    for (const { marker, token, end } of delimiters) {
      if (marker !== bar || end < 0) continue;
      mark(token, "spoiler_open", 1);
      mark(delimiters[end]?.token, "spoiler_close", -1);
    }
  }
  return false;
};

export const markdown = new MarkdownIt({ linkify: true }).disable("lheading");
markdown.linkify
  .set({ fuzzyLink: false, fuzzyEmail: false })
  .add("//", null)
  .add("mailto:", null);
// One reference can repeat its address as often as the text has room.
const { validateLink } = markdown;
markdown.validateLink = (url) => url.length <= 4096 && validateLink(url);
// From each `://` the search for an address may run to the end of the text. It
// stops short of the limit above, or one that was refused would be read again.
const { linkify } = markdown;
const addressAt = linkify.testSchemaAt.bind(linkify);
linkify.testSchemaAt = (text, scheme, at) =>
  addressAt(text.slice(0, at + 4000), scheme, at);
// Addresses are kept as they were typed.
markdown.normalizeLink = (url) => url;
markdown.normalizeLinkText = (url) => url;
markdown.block.ruler.at("blockquote", quote, {
  alt: ["paragraph", "reference", "blockquote", "list"],
});
markdown.inline.ruler.at("text", plain);
markdown.inline.ruler.after("text", "image_link", imageLink);
markdown.inline.ruler.before("emphasis", "spoiler", spoilerMarks);
markdown.inline.ruler2.before("emphasis", "spoiler", spoilerPairs);
