import { DomHandler } from "htmlparser2";
import { ShallowParser } from "../imageboard/shallow-parser.ts";
import { type Element, selectorOver } from "./select.ts";

export type { Element };
export type Node = Element["children"][number];

export interface Document {
  /** The text that the nodes' indices count in. */
  readonly source: string;
  readonly nodes: ReadonlyArray<Node>;
  /** Those that were closed because the page had grown too deep. */
  readonly leftOpen: ReadonlyArray<Node>;
  /** It has more elements than are read. */
  readonly isCut: boolean;
  readonly select: (selector: string) => ReadonlyArray<Element>;
}

const maxDepth = 128;
/** Enough for 10,000 posts. Each costs some hundred bytes of memory. */
const maxElements = 400_000;

/** Past this depth, tags that a template leaves open are closed at the next post. */
const unclosedDepth = 48;
const betweenPosts = /^(?:input|hr|h3)$/;

/** Reads from `from` on, until the page ends or is to be begun anew at `stoppedAt`. */
class Stretch extends DomHandler {
  stoppedAt: number | undefined;
  leftOpen: Node[] = [];
  readonly #parser = new ShallowParser(this, () => this.#isFull());
  readonly #elements: Element[];
  readonly #from: number;

  constructor(source: string, from: number, elements: Element[]) {
    super(undefined, { withStartIndices: true, withEndIndices: true });
    this.#elements = elements;
    const parser = this.#parser;
    this.onparserinit({
      get startIndex() {
        return parser.startIndex + from;
      },
      get endIndex() {
        return parser.endIndex + from;
      },
    });
    this.#from = from;
    parser.end(source.slice(from));
  }

  #isFull(): boolean {
    return this.tagStack.length > maxDepth;
  }

  override onopentag(name: string, attributes: Record<string, string>): void {
    if (this.stoppedAt !== undefined) return;
    const isDeep = this.tagStack.length > unclosedDepth;
    if (
      (isDeep && betweenPosts.test(name)) ||
      this.#elements.length >= maxElements
    ) {
      this.stoppedAt = this.#parser.startIndex + this.#from;
      this.leftOpen = this.tagStack.slice(1);
      for (const open of this.leftOpen) open.endIndex = this.stoppedAt - 1;
      this.#parser.pause();
      return;
    }
    // An element that is too deep has lost its content, and is taken for no part.
    const isWhole = !this.#isFull();
    super.onopentag(name, attributes);
    if (isWhole) this.#elements.push(this.tagStack.at(-1) as Element);
  }

  override onclosetag(): void {
    if (this.stoppedAt === undefined) super.onclosetag();
  }

  override oncomment(): void {}

  override onprocessinginstruction(): void {}
}

const unmasked = (hex: string): string => {
  const [key = 0, ...bytes] = Buffer.from(hex, "hex");
  return Buffer.from(bytes.map((byte) => byte ^ key))
    .toString()
    .replace(/[<>"&]/g, (mark) => `&#${mark.charCodeAt(0)};`);
};

/** Cloudflare masks e-mail addresses, with another key in every reply. */
const withAddresses = (html: string): string =>
  html.includes("/cdn-cgi/l/email-protection")
    ? html
        .replace(
          /<(a|span)\s[^<>]{0,200}data-cfemail="([0-9a-f]{2,600})"[^<>]{0,200}>[^<>]{0,50}<\/\1>/g,
          (_, _tag, hex: string) => unmasked(hex),
        )
        .replace(
          /"\/cdn-cgi\/l\/email-protection#([0-9a-f]{2,600})"/g,
          (_, hex: string) => `"mailto:${unmasked(hex)}"`,
        )
    : html;

/** Parses any text, in time and memory that are linear in it. */
export const parseDocument = (html: string): Document => {
  const source = withAddresses(html);
  const elements: Element[] = [];
  const stretches: Stretch[] = [];
  let from: number | undefined = 0;
  while (from !== undefined && elements.length < maxElements) {
    const stretch: Stretch = new Stretch(source, from, elements);
    stretches.push(stretch);
    from = stretch.stoppedAt;
  }
  return {
    source,
    nodes: stretches.flatMap(({ root }) => root.children),
    leftOpen: stretches.flatMap(({ leftOpen }) => leftOpen),
    isCut: from !== undefined,
    select: selectorOver(elements),
  };
};
