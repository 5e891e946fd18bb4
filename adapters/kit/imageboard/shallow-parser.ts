import { type Handler, Parser } from "htmlparser2";

/**
 * The parser searches its stack of open elements at every tag, which is
 * quadratic on deep nesting. This one reads an element that is too deep as
 * empty, so its text stays and its tag means nothing.
 */
export class ShallowParser extends Parser {
  readonly #isFull: () => boolean;
  #empty = false;

  constructor(handler: Partial<Handler>, isFull: () => boolean) {
    super(handler);
    this.#isFull = isFull;
  }

  override onopentagname(start: number, end: number): void {
    this.#empty = this.#isFull();
    super.onopentagname(start, end);
  }

  override onclosetag(start: number, end: number): void {
    this.#empty = false;
    super.onclosetag(start, end);
  }

  protected override isVoidElement(name: string): boolean {
    return this.#empty || super.isVoidElement(name);
  }
}
