/** Finished HTML. Only `html` and `verbatim` make it, so text cannot pass for it. */
class Markup {
  readonly #text: string;
  constructor(text: string) {
    this.#text = text;
  }
  toString(): string {
    return this.#text;
  }
}

export type { Markup };

/** What a template may hold. Strings are escaped; `false` and null are nothing. */
export type Part =
  Markup | string | number | false | null | undefined | ReadonlyArray<Part>;

const entities: Readonly<Record<string, string>> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "'": "&#39;",
  "\0": "\ufffd",
};

const special = /[&<>"'\0]/;
const everySpecial = new RegExp(special, "g");
const entityOf = (char: string): string => entities[char] ?? "";

// These two run some fifty times for each post, so they take the short ways.

const render = (part: Part): string => {
  if (typeof part === "string")
    return special.test(part) ? part.replace(everySpecial, entityOf) : part;
  if (typeof part === "number") return String(part);
  if (!part) return "";
  if (part instanceof Markup) return part.toString();
  let text = "";
  for (const inner of part) text += render(inner);
  return text;
};

const unindented = new WeakMap<TemplateStringsArray, string[]>();

/** HTML in which every value is text. Attribute values must stand in quotes. */
export const html = (
  template: TemplateStringsArray,
  ...parts: ReadonlyArray<Part>
): Markup => {
  let pieces = unindented.get(template);
  if (pieces === undefined) {
    pieces = template.map((piece) => piece.replace(/\n\s*/g, "\n"));
    unindented.set(template, pieces);
  }
  let text = pieces[0] ?? "";
  for (let at = 0; at < parts.length; at++)
    text += render(parts[at]) + pieces[at + 1];
  return new Markup(text);
};

/** For the project's own style sheet and script, never for a site's text. */
export const verbatim = (text: string): Markup => new Markup(text);

/**
 * The same markup in one piece. V8 keeps joined strings as trees, and a page of
 * a thousand posts' trees costs more to collect than to make.
 */
export const flattened = (part: Part): Markup => {
  const text = render(part);
  // Reading a character is what makes V8 join the pieces.
  text.charCodeAt(0);
  return new Markup(text);
};

/** ` name="value"`, or nothing if there is no value. */
export const attribute = (name: string, value: string | number | undefined) =>
  value !== undefined && html` ${name}="${value}"`;

/** A link, or its bare label where the page has nowhere to send the reader. */
export const link = (href: string | undefined, label: Part, kind?: string) =>
  href === undefined
    ? html`<span${attribute("class", kind)}>${label}</span>`
    : html`<a${attribute("class", kind)} href="${href}">${label}</a>`;

const harmlessScheme = /^(https?:\/\/|mailto:|magnet:|ftp:\/\/|ircs?:\/\/)/i;

/** A link to an address that a site gave. Any other scheme stays text. */
export const outsideLink = (url: string, label: Part = url): Markup =>
  harmlessScheme.test(url)
    ? html`<a href="${url}" rel="nofollow noreferrer">${label}</a>`
    : html`${label}${label !== url && ` (${url})`}`;

/** The parts that are there, with a separator between them. */
export const joined = (parts: ReadonlyArray<Part>, between: Part): Part => {
  const all: Part[] = [];
  for (const part of parts) if (part) all.push(all.length > 0 && between, part);
  return all;
};
