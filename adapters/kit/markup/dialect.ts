import type { Code, Style } from "../../../core/index.ts";

/** What must stand beside a link for the engine to see where it ends. */
export interface Spacing {
  /** Tested on the line so far. */
  readonly before?: RegExp;
  /** Tested on the rest of the line. */
  readonly after: RegExp;
  readonly filler: string;
}

/** A markup of paired marks and line prefixes, as posters type it. */
export interface Dialect {
  /** The mark on both sides of a style. It works within one line. */
  readonly marks: Readonly<Partial<Record<Style, string>>>;
  /** Styles whose marks work only round a whole line. */
  readonly wholeLine?: ReadonlyArray<Style>;
  /** The character that colours a line. */
  readonly prefixes: Readonly<Partial<Record<Style, string>>>;
  /** The mark of inline code, and what stands in for it in literal text. */
  readonly mono?: { readonly mark: string; readonly lookalike: string };
  /** The tags round preformatted text, if the board has any for it. */
  readonly fence: (code: Code) => readonly [string, string] | undefined;
  /** What means something even between those tags. */
  readonly inFence: ReadonlyArray<RegExp>;
  /** What means something anywhere else, besides the marks. */
  readonly triggers: ReadonlyArray<RegExp>;
  /** Like `triggers`, but harmless within an address. */
  readonly outsideUrls: ReadonlyArray<RegExp>;
  /** The addresses that the engine links. */
  readonly urls: RegExp;
  /** The characters at which it would end one too soon. */
  readonly urlEnds: RegExp;
  /** Whether `[label](address)` works. */
  readonly labels?: boolean;
  readonly boards: RegExp;
  readonly quoteSpacing: Spacing;
  readonly urlSpacing: Spacing;
}

/** A tree as it is typed. */
export interface Typed {
  readonly text: string;
  /** The plain text that the engine will show for it, joiners apart. */
  readonly shown: string;
  /** What the dialect cannot say, each once, in words fit for `Losses`. */
  readonly losses: ReadonlyArray<string>;
}
