import { postOf, wordsIn } from "./worlds.ts";

// Each function gives the ways in which an archive breaks a promise.

const versionsOf = (record) => [...record.revisions, record];
const filesOf = (records) => records.flatMap((record) => record.files);

/** The words of every version, and the hash of every stored file. */
export const holdings = (records) =>
  new Set<string>([
    ...records.flatMap(versionsOf).flatMap(({ text }) => wordsIn(text)),
    ...filesOf(records).flatMap(({ sha256 }) => sha256 ?? []),
  ]);

export const losses = (records, owed: Set<string>) => {
  const held = holdings(records);
  return [...owed].flatMap((one) => (held.has(one) ? [] : `${one} is lost`));
};

export const unfinished = (records) =>
  filesOf(records)
    .filter(({ state }) => state === "pending")
    .map(({ name }) => `${name} is pending after exit status 0`);

const isShown = ({ state, threadState }) =>
  state === "present" && ["live", "archived"].includes(threadState);

const describe = (record) =>
  `"${record.text}" (post ${record.id}, ${record.state}, in thread ${record.thread}, ${record.threadState})`;

const falseEdits = (record) => {
  const versions = versionsOf(record).map(({ text, tags }) => `${text}${tags}`);
  return versions.some((version, at) => version === versions[at - 1])
    ? `${describe(record)} has a revision that is no edit`
    : [];
};

/** `withheld` holds the names of the files for which the site once answered 404. */
export const disagreements = (records, served, withheld: Set<string>) => {
  const postIn = ({ text }) => postOf(wordsIn(text)[0] ?? "");
  const found = records.flatMap(falseEdits);
  for (const { word, files, tag, archived, restored } of served) {
    const copies = records.filter((one) => postIn(one) === postOf(word));
    const [record] = copies;
    if (copies.length > 1) found.push(`${word} is held twice`);
    // Nothing tells of a return that the catalog never showed.
    if (record && !isShown(record) && !(archived && restored))
      found.push(`${describe(record)} is still served`);
    // A thread off the catalog is not polled, so it may be held as it once was.
    if (archived) continue;
    if (!record?.text.includes(word) || (tag && !record.tags.includes(tag))) {
      found.push(`${word} ${tag ?? ""} is served, and not held as such`);
      continue;
    }
    for (const hash of files) {
      const isIt = (file) =>
        file.sha256 === hash ? !file.removed : withheld.has(nameIn(file.url));
      if (!record.files.some(isIt)) found.push(`${word} lacks its file`);
    }
  }
  const posts = new Set(served.map(({ word }) => postOf(word)));
  for (const record of records) {
    const isLive = record.state === "present" && record.threadState === "live";
    if (isLive && postIn(record) && !posts.has(postIn(record)))
      found.push(`${describe(record)} is no longer served`);
  }
  return found;
};

export const nameIn = (path: string | null) => path?.split("/").at(-1);

/** Stored files that are none of the site's. */
export const strangers = (records, hashes: Set<string>) =>
  filesOf(records)
    .filter(({ sha256 }) => sha256 && !hashes.has(sha256))
    .map(({ name }) => `${name} is stored as other bytes`);

/**
 * What the site lists, and the archive neither holds nor names: by a gap of its
 * thread or of the whole list, or as a file in one of the `named` states.
 */
export const unaccounted = (
  { records, gaps, named = ["missing"] },
  served,
  unlisted = new Set<string>(),
) => {
  const excused = new Set([
    ...gaps.map(({ thread }) => thread),
    ...served
      .filter(({ word }) => unlisted.has(word))
      .map(({ thread }) => thread),
  ]);
  return served.flatMap(({ word, files, thread, archived }) => {
    if (archived || excused.has(thread) || excused.has(undefined)) return [];
    const record = records.find(({ text }) => wordsIn(text).includes(word));
    if (!record) return `${word} is neither held nor named`;
    const isThere = (hash) =>
      record.files.some(
        ({ sha256, state }) => sha256 === hash || named.includes(state),
      );
    return files.every(isThere)
      ? []
      : `the file of ${word} is neither held nor named`;
  });
};
