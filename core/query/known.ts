import { excerpt } from "../base/printable.ts";
import type { BoardRef } from "../model/board.ts";
import { idNumber, placeOf } from "./facts.ts";
import { all, any, type Condition, label, type Refuse } from "./query.ts";
import type { Named } from "./resolve.ts";
import { quoteValue } from "./scanner.ts";
import { foldLabel } from "./words.ts";

/** What the archive can tell the parser. */
export interface Known {
  readonly isTag: (name: string) => boolean;
  /** Nothing if there is no archive to ask. A file may be named by its path. */
  readonly named: (
    text: string,
    asFile?: boolean,
  ) => ReadonlyArray<Named> | undefined;
  /** The query will not be run, so any address may pass. */
  readonly onlyChecking?: boolean;
}

export const nothingKnown: Known = {
  isTag: () => false,
  named: () => undefined,
};

interface Naming {
  readonly text: string;
  readonly known: Known;
  readonly refuse: Refuse;
}

const inBoard = (ref: BoardRef) => label("place", placeOf(ref));

const numbered = (id: string): Condition => {
  const value = idNumber(id);
  if (value === null) return label("id", foldLabel(id));
  const bound = { value, inclusive: true };
  return { type: "number", field: "id", range: { from: bound, to: bound } };
};

/** The post that `>>4` or `>>>/b/4` points at. */
export const quoteTerm = (id: string, board: string | undefined): Condition =>
  all([...(board ? [label("board", foldLabel(board))] : []), numbered(id)]);

const threadOf = (named: Named) => {
  if (named.kind === "thread") return named.ref;
  return named.kind === "post" ? named.ref.thread : undefined;
};

/** The posts that a record stands for in each field, if it can stand there. */
const readings = {
  site: (named: Named): Condition | undefined =>
    named.kind === "site"
      ? label("site", foldLabel(named.site))
      : (readings.thread(named) ?? readings.board(named)),
  board: (named: Named) => {
    const ref = named.kind === "board" ? named.ref : threadOf(named);
    return ref && inBoard(ref);
  },
  thread: (named: Named) => {
    const ref = threadOf(named);
    return ref && all([inBoard(ref), label("thread", foldLabel(ref.id))]);
  },
  id: (named: Named) => {
    const ref = threadOf(named);
    return ref && "ref" in named && "id" in named.ref
      ? all([inBoard(ref), numbered(named.ref.id)])
      : undefined;
  },
  hash: (named: Named) =>
    named.kind === "file" ? label("hash", named.hash) : undefined,
};

const fieldFor = {
  site: "site",
  board: "board",
  thread: "thread",
  post: "id",
  file: "hash",
} as const;

const spelling = (named: Named): string =>
  `${fieldFor[named.kind]}:${quoteValue(named.name)}`;

/**
 * What a name, an address or a link means as a field's value. Nothing if it
 * names nothing and `mayBeLiteral`.
 */
export const namedIn = (
  field: keyof typeof readings,
  { text, known, refuse }: Naming,
  mayBeLiteral = false,
): Condition | undefined => {
  const found = known.named(text, field === "hash");
  const fitting = found?.flatMap((one) => readings[field](one) ?? []) ?? [];
  if (fitting.length > 0) return any(fitting);
  if (mayBeLiteral) return undefined;
  if (known.onlyChecking) return all([]);
  if (found === undefined)
    return refuse("No address can stand here. Write board:tech thread:76.");
  const [other] = found;
  return refuse(
    other
      ? `This is a ${other.kind}. Write ${spelling(other)}.`
      : `The archive has nothing that "${excerpt(text)}" names.`,
  );
};

/** An address with no field finds what it leads to, besides posts that cite it. */
export const addressTerm = ({ text, known, refuse }: Naming): Condition[] =>
  (known.named(text) ?? []).map((named) => {
    const posts =
      named.kind !== "site" &&
      named.kind !== "board" &&
      readings[fieldFor[named.kind]](named);
    return (
      posts ||
      refuse(
        `This is a ${named.kind}. Write ${spelling(named)} to search in it, or put it in "quotes" to find posts that cite it.`,
      )
    );
  });
