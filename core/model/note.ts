import { isRecord } from "effect/Predicate";
import type { Post } from "./post.ts";

type Details = Post["details"];

/**
 * A box of text on a picture, in the form that Danbooru gave to other engines.
 * A post has them as the detail `notes`, and replaced versions as `earlierNotes`.
 */
export interface Note {
  readonly id: number;
  /** In the picture's pixels. */
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
  /** The site's HTML, so never to be shown as it is. */
  readonly body: string;
  readonly is_active?: boolean;
  readonly updated_at?: string;
}

const isNote = (value: unknown): value is Note =>
  isRecord(value) &&
  typeof value.body === "string" &&
  ["id", "x", "y", "width", "height"].every((name) =>
    Number.isFinite(value[name]),
  );

const listed = (value: unknown): unknown[] =>
  Array.isArray(value) ? value : [];

/** Those of the detail `notes` or `earlierNotes` that can be read. */
export const notesIn = (detail: unknown): Note[] =>
  listed(detail).filter(isNote);

export const isActive = (note: Note): boolean => note.is_active !== false;

const sayingOf = (note: Note) =>
  JSON.stringify([
    note.id,
    note.x,
    note.y,
    note.width,
    note.height,
    note.body,
    isActive(note),
  ]);

const changedAt = (note: Note) => Date.parse(String(note.updated_at)) || 0;

/** The details that hold every version of a note that either reading has. */
export const uniteNotes = (a: Details, b: Details): Details => {
  if (a.notes === undefined || b.notes === undefined) return {};
  const all = [a.earlierNotes, b.earlierNotes, a.notes, b.notes].flatMap(
    listed,
  );
  const ordered = all
    .filter(isNote)
    .sort((x, y) => x.id - y.id || changedAt(x) - changedAt(y));
  const latest = new Map(ordered.map((note) => [note.id, note]));
  const earlier = new Map(ordered.map((note) => [sayingOf(note), note]));
  for (const note of latest.values()) earlier.delete(sayingOf(note));
  const odd = new Map(
    all.filter((one) => !isNote(one)).map((one) => [JSON.stringify(one), one]),
  );
  return {
    notes: [...latest.values(), ...odd.values()],
    ...(earlier.size > 0 && { earlierNotes: [...earlier.values()] }),
  };
};

/** A post's details without the notes that were removed or replaced. */
export const withPublicNotes = (details: Details): Details => {
  if (details.notes === undefined) return details;
  const { notes, earlierNotes: _, ...rest } = details;
  const shown = notesIn(notes).filter(isActive);
  return shown.length > 0 ? { ...rest, notes: shown } : rest;
};
