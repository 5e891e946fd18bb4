import unassigned from "regenerate-unicode-properties/General_Category/Unassigned.js";
import type { FullThread } from "../../../../../core/model/thread.ts";
import {
  fileLabelsOf,
  passagesOf,
  postLabels,
} from "../../../../../core/query/facts.ts";
import { wordsOf } from "../../../../../core/query/words.ts";
import { restored } from "../record.ts";
import { termOf } from "./layout.ts";

// The index must not depend on which edition of Unicode this Node knows. So it
// lacks the signs that came after 15.1, and pictures, whose list has changed.
const laterSign = new RegExp(
  // U+1F16C was a picture that folded into letters.
  `${unassigned.characters.toString({ hasUnicodeFlag: true })}|\\u{1f16c}`,
  "gu",
);
const picture = /\p{Extended_Pictographic}/u;

const [ofPost, ofFile] = [
  Object.entries(postLabels),
  Object.values(fileLabelsOf),
];

const termsIn = (thread: FullThread): Set<string> => {
  const terms = new Set<string>();
  const words = new Set<string>();
  for (const post of thread.posts) {
    terms.add(termOf(post.id));
    for (const [field, read] of ofPost)
      for (const value of read(post, thread)) terms.add(termOf(value, field));
    for (const file of post.files)
      for (const value of ofFile.flatMap((read) => read(file)))
        terms.add(termOf(value));
    const names = post.files.map(({ name }) => name);
    for (const text of [post.subject ?? "", ...passagesOf(post), ...names])
      for (const word of wordsOf(text)) words.add(word);
  }
  for (const word of words) if (!picture.test(word)) terms.add(termOf(word));
  return terms;
};

/** All that a query can ask for by name in a thread, whose record is `text`. */
export const termsOf = (thread: FullThread, text: string): Set<string> => {
  const settled = text.replace(laterSign, " ");
  return termsIn(
    settled === text ? thread : restored(JSON.parse(settled)).thread,
  );
};
