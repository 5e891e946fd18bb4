import * as Schema from "effect/Schema";
import { matching, setting, Words } from "./values.ts";

const selector = (what: string) =>
  setting(Schema.String, `A CSS selector: ${what}. "" for none.`);

const PageLayout = Schema.Struct({
  signature: setting(Words, "CSS selectors that each match on every page."),
  index: setting(Words, "Names that the board's first page may have."),
  thread: setting(
    Schema.String,
    'A thread\'s page below the board, such as "res/{thread}.html".',
  ),
  missing: setting(Words, "What a page says in place of a 404."),
  separator: selector("what stands before each thread"),
  number: selector("one element of each post that holds its number"),
  subject: selector("the subject"),
  name: selector("the poster's name"),
  trip: selector("the tripcode"),
  capcode: selector("the staff title"),
  posterId: selector("the poster's ID"),
  flag: selector("the flag"),
  date: selector("the date, if it has an element of its own"),
  text: selector("the post's text, which ends the post"),
  file: selector("a link to a file"),
  fileInfo: selector("the line that describes a file"),
  fileName: selector("the uploader's name for a file"),
  thumbnail: selector("a file's thumbnail"),
  spoiler: selector("what marks a file as a spoiler"),
  lostFile: selector("what is left of a deleted file"),
  embed: selector("an embedded player"),
  ban: selector("a public ban notice"),
  cut: selector("the note that a post's text is cut short"),
  omitted: selector("the note that counts omitted replies"),
  deleted: selector("the number of a deleted post"),
  sticky: selector("the mark of a sticky thread"),
  locked: selector("the mark of a locked thread"),
  cyclic: selector("the mark of a cyclic thread"),
  bumpLocked: selector("the mark of a thread that cannot be bumped"),
  ignore: selector("what is no part of any post"),
  end: selector("what follows the last post"),
  pager: selector("links to more pages of the index or of a thread"),
  listed: selector("a row in a bare list of threads"),
  title: selector("the board's title"),
  subtitle: selector("the board's description"),
});

/** For boards that are read from their pages. */
export const pageFields = {
  timeZone: setting(
    matching(
      /^(?:[+-]\d\d:\d\d|[A-Za-z][\w+/-]*)$/,
      'a time zone such as "Asia/Tokyo" or "+09:00"',
    ),
    "The zone of the times on the site's pages. Inferred if left out.",
  ),
  dateFormat: setting(
    matching(
      /^(?=.*[Yy])(?=.*[Mm])(?=.*[Dd])/,
      'an order of day, month and year, such as "DD/MM/YY"',
    ),
    "The order of a date's fields on the site's pages. Inferred if left out.",
  ),
  pageLayout: setting(
    PageLayout,
    "Where a fork's pages differ from its engine's.",
  ),
};
