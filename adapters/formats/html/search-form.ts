import { excerpt } from "../../../core/base/printable.ts";
import { quoteValue } from "../../../core/query/scanner.ts";
import { attribute, html, type Part } from "./markup.ts";

type Choices = ReadonlyArray<readonly [value: string, label: string]>;

/** A field of the search form. It is a parameter of the same name. */
interface FormField {
  readonly label: string;
  readonly type?: "date";
  readonly choices?: Choices;
  /** What a value amounts to in a query. */
  readonly term: (value: string) => string;
}

const whole = (field: string) => (value: string) =>
  `${field}:${quoteValue(value)}`;

/** A `*` stays a wildcard. Spaces and underscores are the same to these fields. */
const pattern = (field: string) => (value: string) =>
  value.includes("*") && /^[\p{L}\p{N}\s_.!:*-]+$/u.test(value)
    ? `${field}:${value.replace(/\s/g, "_")}`
    : whole(field)(value);

const dated = (sign: string) => (value: string) =>
  `date:${quoteValue(value).replace(/^"?/, `$&${sign}`)}`;

const fileTerms = new Map([
  ["any", "has:file"],
  ["none", "-has:file"],
]);

export const formFields: Readonly<Record<string, FormField>> = {
  board: { label: "Board", term: whole("board") },
  subject: { label: "Subject", term: pattern("subject") },
  name: { label: "Name", term: pattern("name") },
  trip: { label: "Tripcode", term: pattern("trip") },
  poster: { label: "Poster ID", term: whole("poster") },
  from: {
    label: "From",
    type: "date",
    term: dated(">="),
  },
  to: {
    label: "Up to",
    type: "date",
    term: dated("<="),
  },
  tag: { label: "Tag", term: pattern("tag") },
  filename: { label: "File name", term: pattern("filename") },
  hash: { label: "File hash", term: whole("hash") },
  type: {
    label: "File",
    choices: [
      ["", "Either way"],
      ["any", "Any file"],
      ["image", "A picture"],
      ["video", "A video"],
      ["audio", "A sound"],
      ["none", "No file"],
    ],
    term: (value) => fileTerms.get(value) ?? whole("type")(value),
  },
  is: {
    label: "Posts",
    choices: [
      ["", "All"],
      ["op", "Opening posts"],
      ["reply", "Replies"],
      ["sticky", "In sticky threads"],
    ],
    term: whole("is"),
  },
  state: {
    label: "State",
    choices: [
      ["", "Any"],
      ["live", "Live"],
      ["archived", "Archived"],
      ["gone", "Gone"],
      ["deleted", "Deleted"],
    ],
    term: whole("state"),
  },
  order: {
    label: "Order",
    choices: [
      ["", "Newest first"],
      ["date_asc", "Oldest first"],
      ["replies", "Most replies"],
      ["score", "Top score"],
      ["filesize", "Largest file"],
    ],
    term: whole("order"),
  },
};

/** The form as it was sent. */
export interface Filled {
  /** What stood in the main box. */
  readonly words: string;
  /** The other fields that have a value. */
  readonly values: ReadonlyMap<string, string>;
  /** The archive's boards, as `site/board`. */
  readonly boards: ReadonlyArray<string>;
  /** Whether the reader may see what was deleted. */
  readonly includeDeleted: boolean;
}

export const valuesIn = (sent: URLSearchParams): Map<string, string> =>
  new Map(
    Object.keys(formFields).flatMap((name) => {
      const value = sent.get(name)?.trim();
      return value ? [[name, value] as const] : [];
    }),
  );

export const termsOf = (values: Filled["values"]): string[] =>
  [...values].flatMap(([name, value]) => formFields[name]?.term(value) ?? []);

/** The post's number, if that is all that stands in the main box. */
export const postNumberIn = (words: string): string | undefined =>
  /^(?:>>|no\.\s?|#)?(c?\d{1,15})$/i.exec(words.normalize("NFKC"))?.[1];

const select = (name: string, choices: Choices, value: string): Part => {
  // An address may give any value, and the form must send it again.
  const listed = choices.some(([one]) => one === value)
    ? choices
    : [...choices, [value, excerpt(value)]];
  return html`<select name="${name}">${listed.map(([one, label]) => html`<option value="${one}"${one === value && html` selected`}>${label}</option>`)}</select>`;
};

const control = (name: string, field: FormField, filled: Filled): Part => {
  const value = filled.values.get(name) ?? "";
  const choices: Choices | undefined =
    name === "board"
      ? [
          ["", "All boards"],
          ...filled.boards.map((one) => [one, excerpt(one)] as const),
        ]
      : field.choices?.filter(
          ([one]) => one !== "deleted" || filled.includeDeleted,
        );
  if (choices) return select(name, choices, value);
  // A date picker would drop a year or a month that the address gave.
  const type = /^(\d{4}-\d\d-\d\d)?$/.test(value) ? field.type : undefined;
  return html`<input${attribute("type", type)} name="${name}" value="${value}" autocomplete="off">`;
};

export const searchForm = (
  action: string | undefined,
  filled: Filled,
  isBlank: boolean,
): Part => {
  const labelled = ([name, field]: [string, FormField]) =>
    html`<label><span>${field.label}</span>${control(name, field, filled)}</label>`;
  const [board, ...others] = Object.entries(formFields);
  const used = others.filter(([name]) => filled.values.has(name)).length;
  return html`<form class="panel finder" action="${action}" role="search">
    <div class="first">
      <label><span>Words</span><input type="search" name="q" value="${filled.words}" placeholder="Words, a query or a post's number"${isBlank && html` autofocus`}></label>
      ${board && labelled(board)}
      <button class="button main">Search</button>
    </div>
    <details${isBlank && html` open`}><summary>More fields${used > 0 && ` (${used} in use)`}</summary><div class="fields">${others.map(labelled)}</div></details>
  </form>`;
};

/** A picture goes by POST, though nothing is changed or kept. */
export const pictureForm = (action: string, limit: string): Part =>
  html`<form class="panel finder" action="${action}" method="post" enctype="multipart/form-data" aria-label="Search by picture">
    <div class="first">
      <label><span>A picture of up to ${limit}. It is not kept.</span><input type="file" name="file" required></label>
      <button class="button">Find it</button>
    </div>
  </form>`;
