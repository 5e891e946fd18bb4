import { Parser } from "htmlparser2";
import { excerpt } from "../../../core/base/printable.ts";
import type { File } from "../../../core/model/file.ts";
import { isActive, type Note, notesIn } from "../../../core/model/note.ts";
import type { Post } from "../../../core/model/post.ts";
import { html, type Part } from "./markup.ts";

/** Danbooru's own limit is 5,000. */
const longestNote = 10_000;
const mostNotes = 1000;

const endsLine = /^(br|p|div|li|h\d|hr|blockquote|pre|center|tn)$/;

/** A note's words, without the site's markup. */
const noteText = (note: Note): string => {
  let text = "";
  const edge = (name: string) => {
    if (endsLine.test(name)) text += "\n";
  };
  new Parser({
    onopentagname: edge,
    onclosetag: edge,
    ontext: (words) => {
      text += words;
    },
  }).end(note.body.slice(0, longestNote));
  return text
    .split("\n")
    .map((line) => excerpt(line.trim(), longestNote))
    .filter(Boolean)
    .join("\n");
};

const activeNotes = (post: Post): Note[] =>
  notesIn(post.details.notes).filter(isActive).slice(0, mostNotes);

const anchorOf = (post: Post, at: number) => `note-${post.id}-${at + 1}`;

/** A picture with its post's notes drawn on it. A drawing scales with it, and needs no style. */
export const withNotes = (post: Post, file: File, picture: Part): Part => {
  const { width, height } = file;
  const notes = activeNotes(post).map((note, at) => ({ note, at }));
  if (!width || !height || file.removed || notes.length === 0) return picture;
  // The smallest lie on top, so that each can be reached.
  const boxes = notes
    .toSorted(
      (a, b) => b.note.width * b.note.height - a.note.width * a.note.height,
    )
    .map(({ note, at }) => {
      const [x, y] = [note.x, note.y];
      return html`<a href="#${anchorOf(post, at)}"><title>${noteText(note) || `Note ${at + 1}`}</title><rect x="${x}" y="${y}" width="${Math.max(note.width, 1)}" height="${Math.max(note.height, 1)}"/></a>`;
    });
  return html`<div class="noted">${picture}<svg viewBox="0 0 ${width} ${height}" preserveAspectRatio="none" role="group" aria-label="Notes on the picture">${boxes}</svg></div>`;
};

/** The notes as a list. Only a post that still has its history shows those that went. */
export const noteList = (post: Post): Part => {
  const notes = activeNotes(post);
  const past = [
    ...notesIn(post.details.notes).filter((note) => !isActive(note)),
    ...notesIn(post.details.earlierNotes),
  ];
  const pastTexts = [...new Set(past.slice(0, mostNotes).map(noteText))];
  return [
    notes.length > 0 &&
      html`<div class="notes"><h2>Notes</h2> <label><input type="checkbox" checked> Show on the picture</label>
      <ol>${notes.map((note, at) => html`<li id="${anchorOf(post, at)}" dir="auto">${noteText(note)}</li>`)}</ol></div>`,
    past.length > 0 &&
      html`<details class="notes"><summary>Notes that were edited or removed</summary><ol>${pastTexts.map((text) => html`<li dir="auto">${text}</li>`)}</ol></details>`,
  ];
};
