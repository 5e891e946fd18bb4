import {
  type Leaf,
  leafText,
  leaves,
  type RichText,
  type Style,
} from "../../../core/index.ts";
import { joiner } from "../../../core/writing.ts";
import type { Dialect, Typed } from "./dialect.ts";
import {
  guard,
  type Piece,
  pairedMarks,
  percentEncoded,
  typedText,
} from "./guard.ts";
import { type Run, type Span, segmentsOf } from "./lines.ts";

interface Typing {
  readonly dialect: Dialect;
  readonly lose: (what: string) => void;
  /** Whether a link can have a label in this text. */
  readonly labels: boolean;
}

/** Whether a segment begins and ends its line, or has a fence on that side. */
interface Place {
  readonly starts: boolean;
  readonly ends: boolean;
}

const text = (value: string): Piece => ({ kind: "text", text: value });
const mark = (value: string): Piece => ({ kind: "mark", text: value });

const altered = "the spelling of an address (percent-encoded to keep it whole)";

const urlPieces = (
  { url, label }: Extract<Leaf, { type: "url" }>,
  { dialect, lose, labels }: Typing,
): Piece[] => {
  const oneLine = (words: string) => text(words.replace(/\s/g, " "));
  if (!dialect.urls.test(url)) {
    lose("a link to an address that the target does not link");
    return [oneLine(leafText({ type: "url", url, label }))];
  }
  const labelled = labels && /^[^>]/.test(label ?? "");
  const address: Piece = {
    kind: "url",
    text: url.replace(dialect.urlEnds, percentEncoded),
  };
  if (address.text !== url) lose(altered);
  if (label === undefined) return [address];
  if (labelled)
    return [mark("["), oneLine(label), mark("]("), address, mark(")")];
  lose("a link's label (it stands before the address)");
  return [oneLine(`${label} (`), address, text(")")];
};

const leafPieces = (leaf: Leaf, typing: Typing): Piece[] => {
  const { boards, mono } = typing.dialect;
  if (leaf.type === "url") return urlPieces(leaf, typing);
  if (leaf.type === "code" && mono)
    return [mark(mono.mark), text(leaf.text), mark(mono.mark)];
  if (leaf.type !== "postLink" && leaf.type !== "boardLink")
    return [text(leafText(leaf))];
  const dead = leaf.type === "postLink" && leaf.dead;
  const typable =
    (leaf.board === undefined || boards.test(leaf.board)) &&
    (leaf.type === "boardLink" || /^[1-9]\d*$/.test(leaf.id));
  if (typable && !dead) return [{ kind: "quote", text: leafText(leaf) }];
  if (!dead) typing.lose("a quote link that the target cannot spell");
  return [text(leafText(leaf).replace(/\s/g, " "))];
};

/** The character that colours the line, taken off its first run. */
const takePrefix = (runs: ReadonlyArray<Run>, { dialect, lose }: Typing) => {
  const [first, ...rest] = runs;
  const styles = first?.spans.map((span) => span.style) ?? [];
  if (first && styles.includes("blockQuote")) {
    lose("a block quote (shown as greentext)");
    return { prefix: ">", runs, covers: ["blockQuote", "greentext"] };
  }
  for (const style of styles) {
    const prefix = dialect.prefixes[style];
    const leaf = first?.leaf;
    const isText = leaf?.type === "text" || (leaf && "dead" in leaf);
    if (!prefix || !isText || !first || !leaf) continue;
    const words = leafText(leaf);
    if (!words.startsWith(prefix)) continue;
    const after: Run[] =
      words === prefix
        ? []
        : [{ ...first, leaf: { type: "text", text: words.slice(1) } }];
    return { prefix, runs: [...after, ...rest], covers: [style] };
  }
  return { prefix: "", runs, covers: [] };
};

const styleNames: Partial<Record<Style, string>> = {
  strike: "strike-through",
  blockQuote: "block quote",
};

const linePieces = (
  line: ReadonlyArray<Run>,
  place: Place,
  typing: Typing,
): Piece[] => {
  const { marks, wholeLine } = typing.dialect;
  const { prefix, runs, covers } = place.starts
    ? takePrefix(line, typing)
    : { prefix: "", runs: line, covers: [] as string[] };
  const isWhole = (span: Span) => wholeLine?.includes(span.style) ?? false;
  const throughout = new Set(
    runs[0]?.spans.filter((span) => runs.every((r) => r.spans.includes(span))),
  );
  const works = (span: Span) =>
    marks[span.style] !== undefined &&
    (!isWhole(span) ||
      (place.starts && place.ends && !prefix && throughout.has(span)));
  const pieces: Piece[] = prefix ? [text(prefix)] : [];
  let open: ReadonlyArray<Span> = [];
  const moveTo = (spans: ReadonlyArray<Span>) => {
    let kept = 0;
    while (kept < open.length && open[kept] === spans[kept]) kept++;
    for (const span of [...open.slice(kept).reverse(), ...spans.slice(kept)])
      pieces.push(mark(marks[span.style] ?? ""));
    open = spans;
  };
  for (const { leaf, spans } of runs) {
    const working = spans.filter(works);
    for (const { style } of spans.filter((span) => !working.includes(span))) {
      if (!covers.includes(style))
        typing.lose(`${styleNames[style] ?? style} formatting`);
    }
    moveTo(working.sort((a, b) => Number(isWhole(b)) - Number(isWhole(a))));
    pieces.push(...leafPieces(leaf, typing));
  }
  moveTo([]);
  // Without this, a line that only begins with the character would be coloured.
  const [first] = /\S/.exec(typedText(pieces)) ?? [];
  const opener = pieces.find((piece) => /\S/.test(piece.text));
  const coloured = Object.values(typing.dialect.prefixes).includes(first ?? "");
  return coloured && !prefix && opener?.kind === "text"
    ? [text(joiner), ...pieces]
    : pieces;
};

/** Sets links apart from neighbours that would spoil or join them. */
const spaced = (
  pieces: ReadonlyArray<Piece>,
  place: Place,
  typing: Typing,
): Piece[] => {
  const { quoteSpacing, urlSpacing } = typing.dialect;
  const result: Piece[] = [];
  for (const [at, piece] of pieces.entries()) {
    if (piece.kind !== "quote" && piece.kind !== "url") {
      result.push(piece);
      continue;
    }
    const rule = piece.kind === "url" ? urlSpacing : quoteSpacing;
    const fill = () => {
      if (rule.filler !== joiner) typing.lose("the spacing beside a link");
      result.push(text(rule.filler));
    };
    const before = result.at(-1) ?? (place.starts ? text("") : mark("]"));
    if (rule.before?.test(before.text) === false) fill();
    result.push(piece);
    const after = pieces.slice(at + 1, at + 5);
    if (!place.ends) after.push(mark("["));
    // A mark has become a tag by the time that the engine looks for addresses.
    const ended = piece.kind === "url" && pieces[at + 1]?.kind === "mark";
    if (!ended && !rule.after.test(typedText(after))) fill();
  }
  return result;
};

/** No joiner can break a mark of one character, so it is replaced. */
const withoutMono = (pieces: ReadonlyArray<Piece>, typing: Typing) => {
  const { mono } = typing.dialect;
  if (!mono || typedText(pieces).split(mono.mark).length <= 2) return pieces;
  return pieces.map((piece) => {
    if (piece.kind !== "text" || !piece.text.includes(mono.mark)) return piece;
    typing.lose(`the character ${mono.mark} (shown as ${mono.lookalike})`);
    return text(piece.text.replaceAll(mono.mark, mono.lookalike));
  });
};

const typeLine = (
  runs: ReadonlyArray<Run>,
  place: Place,
  typing: Typing,
): Piece[] => {
  const { dialect } = typing;
  const line = spaced(linePieces(runs, place, typing), place, typing);
  const pieces = withoutMono(line, typing);
  // A lone mark means nothing, unless its twin stands beyond a fence.
  const whole = place.starts && place.ends ? typedText(pieces) : undefined;
  const result = guard(
    pieces,
    [...pairedMarks(whole, dialect), ...dialect.triggers],
    dialect.outsideUrls,
  );
  if (result.some((p, at) => p.kind === "url" && p.text !== pieces[at]?.text))
    typing.lose(altered);
  return result;
};

/** What a reader of the tree sees of the marks round a label. */
const labelMarks: Readonly<Record<string, string>> = { "](": " (", ")": ")" };

const shownOf = ({ kind, text: typed }: Piece): string =>
  kind === "mark" ? (labelMarks[typed.replace(joiner, "")] ?? "") : typed;

/** Types a tree so that the engine reads back that tree, and nothing more. */
export const typeOut = (body: RichText, dialect: Dialect): Typed => {
  const losses = new Set<string>();
  const typing: Typing = {
    dialect,
    lose: (what) => losses.add(what),
    // A bracket that no other closes could be taken for the start of a label.
    labels:
      dialect.labels === true &&
      !leaves(body).some((leaf) =>
        /[[\]]/.test(
          leaf.type === "text"
            ? leaf.text.replace(/\[[^[\]]+\]/g, "")
            : leafText(leaf),
        ),
      ),
  };
  const segments = segmentsOf(body, dialect, typing.lose);
  const pieces = segments.flatMap((segment, at): Piece[] => {
    if ("code" in segment) {
      const inner = guard([text(segment.code.text)], dialect.inFence);
      if (typedText(inner) !== segment.code.text)
        losses.add("the exact bytes of code (an invisible joiner was put in)");
      return [mark(segment.fence[0]), ...inner, mark(segment.fence[1])];
    }
    const next = segments[at + 1];
    const starts = segment.startsLine;
    const ends = !(next && "code" in next);
    return [
      ...(starts && at > 0 ? [text("\n")] : []),
      ...typeLine(segment.runs, { starts, ends }, typing),
    ];
  });
  const typed = typedText(pieces).trimEnd();
  return {
    // Engines trim the text, and PHP takes "0" for nothing.
    text: /^\s|^0$/.test(typed) ? joiner + typed : typed,
    shown: pieces.map(shownOf).join("").replaceAll(joiner, ""),
    losses: [...losses],
  };
};
