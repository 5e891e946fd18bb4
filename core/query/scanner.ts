import { Mistake, type Refuse } from "./query.ts";

// SQLite's parsers have a fixed stack, and a public viewer takes any query.
const maxValues = 200;

/** One value of a field, as it was written. */
export interface Written {
  /** Split at each wildcard. */
  readonly parts: ReadonlyArray<string>;
  readonly text: string;
  readonly refuse: Refuse;
}

const quotations = [
  /["“„＂]((?:\\.|[^"“”＂\\])*)["”“＂](\*?)/sy,
  // An apostrophe may stand within, and these signs are punctuation if unpaired.
  /['‘‚]((?:[^'‘’]|(?<=\p{L})['’](?=\p{L}))+)['’‘](\*?)(?![^\s,~)])/uy,
  /[«»「『]([^«»「」『』]+)[»«」』](\*?)(?![^\s,~)])/y,
];

/**
 * Signs as an English keyboard has them, each in its place. After Japanese or
 * Chinese, ～ draws out a sound.
 */
const plainSigns = (text: string): string =>
  text
    .replace(
      /[\uff01-\uff5d]|(?<![\p{scx=Han}\p{scx=Hira}\p{scx=Kana}～])～/gu,
      (sign) => String.fromCharCode(sign.charCodeAt(0) - 0xfee0),
    )
    .replace(/(?<![^\s,(])[\u2010-\u2014\u2212](?=[^\s\p{Pd}])/gu, "-")
    .replaceAll("、", ",");

/** A place in a query's text, and the pieces that can be read from there. */
export class Scanner {
  readonly text: string;
  at = 0;
  #values = 0;

  constructor(readonly typed: string) {
    this.text = plainSigns(typed);
  }

  sees(pattern: RegExp, text = this.text): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    return pattern.exec(text);
  }

  take(pattern: RegExp, text = this.text): RegExpExecArray | null {
    const found = this.sees(pattern, text);
    if (found) this.at = pattern.lastIndex;
    return found;
  }

  refuse(message: string, start = this.at, end = start + 1): never {
    throw new Mistake(message, start, end);
  }

  /**
   * Up to a space or one of `stops`, unless `glue` matches there. Brackets that
   * open within a word belong to it, as in `mercury_(planet)`.
   */
  bare(glue?: RegExp, stops = ",~)"): string {
    const start = this.at;
    for (let open = 0; this.at < this.text.length; this.at++) {
      const sign = this.text.charAt(this.at);
      const ends = /\s/.test(sign) || (open === 0 && stops.includes(sign));
      if (ends && !(glue && this.sees(glue))) break;
      if (sign === "(") open += 1;
      if (sign === ")") open -= 1;
    }
    return this.text.slice(start, this.at);
  }

  /** Counts `more` towards the limit on terms. */
  count(more: number, start: number): void {
    this.#values += more;
    if (this.#values > maxValues)
      this.refuse(
        `A query may have up to ${maxValues} terms. Use fewer.`,
        start,
        this.at,
      );
  }

  value(glue?: RegExp): Written {
    const start = this.at;
    const form = quotations.find((one) => this.sees(one, this.typed));
    const quoted = form && this.take(form, this.typed);
    if (!quoted && this.sees(/["“„]/y))
      this.refuse('This quotation is never closed. End it with ".');
    const text =
      quoted?.[1]?.replace(/\\(["“”＂\\])/g, "$1") ?? this.bare(glue);
    const end = Math.max(this.at, start + 1);
    const refuse = (message: string) => this.refuse(message, start, end);
    if (text === "") refuse("A word or value is missing here.");
    this.count(1, start);
    const parts = quoted
      ? [text, ...(quoted[2] ? [""] : [])]
      : text.split(/\*+/);
    return { parts, text, refuse };
  }
}

/** A value as it is written after `tag:` or another field, to mean just itself. */
export const quoteValue = (value: string): string =>
  /^[\p{L}\p{N}_.!:/-]+$/u.test(value)
    ? value
    : `"${value.replace(/["“”＂\\]/g, "\\$&")}"`;
