import { quotedEnd } from "./mysql-text.ts";

const blank = /[\0- ]+/y;
const word = /-?\d[\w.]*|[\w\x80-\xff]+/y;

const endOf = (pattern: RegExp, text: string, start: number): number => {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : start;
};

const past = (text: string, mark: string, start: number): number => {
  const at = text.indexOf(mark, start);
  return at < 0 ? -1 : at + mark.length;
};

/** Splits SQL into words, quoted strings and names, and single marks. */
export class Tokens {
  readonly #text: string;
  readonly #onComment: (line: string) => void;
  at = 0;

  constructor(text: string, onComment: (line: string) => void) {
    this.#text = text;
    this.#onComment = onComment;
  }

  /** Passes blanks and comments. False if the text ends in or after them. */
  skip(): boolean {
    const text = this.#text;
    while (this.at < text.length) {
      const { at } = this;
      const char = text.charAt(at);
      let end: number;
      if (char <= " ") end = endOf(blank, text, at);
      else if (char === "/" && text[at + 1] === "*")
        end = past(text, "*/", at + 2);
      else if (char === "#" || (char === "-" && text[at + 1] === "-")) {
        end = past(text, "\n", at);
        if (end > 0) this.#onComment(text.slice(at, Math.min(end, at + 100)));
      } else return true;
      if (end < 0) return false;
      this.at = end;
    }
    return false;
  }

  /** Passes `mark` if it stands here. */
  takes(mark: string): boolean {
    if (!this.#text.startsWith(mark, this.at)) return false;
    this.at += mark.length;
    return true;
  }

  /** Nothing if it touches the end of the text, where it may go on. */
  #upTo(end: number): string | undefined {
    if (end < 0 || end >= this.#text.length) return undefined;
    const token = this.#text.slice(this.at, end);
    this.at = end;
    return token;
  }

  restOfLine(): string | undefined {
    return this.#upTo(this.#text.indexOf("\n", this.at));
  }

  next(): string | undefined {
    if (!this.skip()) return undefined;
    const { at } = this;
    const char = this.#text[at];
    if (char === "'" || char === '"' || char === "`")
      return this.#upTo(quotedEnd(this.#text, at));
    if (char === "," || char === "(" || char === ")") return this.#upTo(at + 1);
    return this.#upTo(Math.max(at + 1, endOf(word, this.#text, at)));
  }
}
