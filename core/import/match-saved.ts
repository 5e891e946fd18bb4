import type { BlobInfo } from "../archive/blobs.ts";
import type { Attachment } from "../model/file.ts";
import { extensionOf, typeOfName } from "../model/media-type.ts";

/** A file in an old mirror. Its name is bytes, one to a character. */
export interface Saved extends BlobInfo {
  readonly name: string;
}

export interface Match<S extends Saved> {
  readonly saved?: S;
  /** What the user should know of the match, or of there being none. */
  readonly doubt?: string;
}

export const doubts = {
  lacking: "a file that the copy lacks",
  errorPage: "an error page saved in place of a file, left out",
  namesake: "a file that was never saved, as another had its name",
  bySize: "a file matched by its size, though not by its listed hash",
  byName: "a file matched by its name alone",
  shorter: "a file matched by its name alone, and smaller than listed",
  renamed: "a file matched by its size alone",
};

export const asBytes = (text: string): string =>
  Buffer.from(text).toString("latin1");

const hasHash = ({ claims }: Attachment, saved: Saved): boolean =>
  claims.md5 === saved.md5 || claims.sha256 === saved.sha256;

/** Pictures and videos have signatures, so bytes without one are something else. */
const isErrorPage = (file: Attachment, saved: Saved): boolean => {
  const listed = file.mime ?? typeOfName(file.name) ?? "";
  if (saved.size === 0) return true;
  if (saved.mime === "text/html") return !/html|^text\//.test(listed);
  return saved.mime === null && /^(image|video)\/(?!svg)/.test(listed);
};

/** The verdict on bytes that lie where the file should. */
export const judge = <S extends Saved>(
  file: Attachment,
  saved: S,
): Match<S> => {
  if (hasHash(file, saved)) return { saved };
  if (isErrorPage(file, saved)) return { doubt: doubts.errorPage };
  const { size, md5, sha256 } = file.claims;
  if (size === saved.size)
    return { saved, doubt: md5 || sha256 ? doubts.bySize : undefined };
  if (size !== undefined)
    return { saved, doubt: saved.size < size ? doubts.shorter : doubts.byName };
  return { saved, doubt: md5 || sha256 ? doubts.byName : undefined };
};

/** Whether a saved name is the uploader's, as BUMP would have cut it, or the site's. */
const bearsName = (file: Attachment, { name }: Saved): boolean => {
  const plain = (text: string) => text.replace(/[/\\:*?"<>|_-]/g, "");
  const given = asBytes(file.name);
  const extension = /\.[^.]*$/.exec(given)?.[0] ?? "";
  const cut = given.length >= 120 ? given.slice(0, 115) + extension : given;
  const served = asBytes(file.urls[0]?.split("/").at(-1) ?? "");
  return [given, cut, served].some((one) => plain(one) === plain(name));
};

/**
 * Shares a thread's saved files out among the listed ones: by hash, then by name
 * and size, then by name, then by size. Only a hash gives a file to two posts.
 */
export const matchSaved = <S extends Saved>(
  files: ReadonlyArray<Attachment>,
  all: ReadonlyArray<S>,
): Array<Match<S>> => {
  const matches = files.map((file): Match<S> => {
    const saved = all.find((one) => hasHash(file, one));
    return { saved };
  });
  const taken = new Set(matches.map(({ saved }) => saved?.sha256));
  const round = (
    fits: (file: Attachment, saved: S) => boolean,
    verdict: (file: Attachment, saved: S) => Match<S> = judge,
  ) => {
    for (const [at, file] of files.entries()) {
      if (matches[at]?.saved || matches[at]?.doubt) continue;
      const saved = all.find(
        (one) => !taken.has(one.sha256) && fits(file, one),
      );
      if (saved === undefined) continue;
      const match = verdict(file, saved);
      matches[at] = match;
      taken.add(match.saved?.sha256);
    }
  };
  const hasSize = (file: Attachment, saved: S) =>
    file.claims.size === saved.size;
  round((file, saved) => hasSize(file, saved) && bearsName(file, saved));
  // Of namesakes the first was saved, and the first is asked first.
  round(bearsName);
  round(
    (file, saved) =>
      hasSize(file, saved) &&
      extensionOf(file.name) === extensionOf(saved.name) &&
      !isErrorPage(file, saved),
    (_, saved) => ({ saved, doubt: doubts.renamed }),
  );
  return files.map((file, at) => {
    const match = matches[at];
    if (match?.saved || match?.doubt) return match;
    const crowded = all.some((saved) => bearsName(file, saved));
    return { doubt: crowded ? doubts.namesake : doubts.lacking };
  });
};
