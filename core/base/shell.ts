/** Always in quotes, for a POSIX shell. */
export const singleQuoted = (text: string): string =>
  `'${text.replaceAll("'", "'\\''")}'`;

/** One word of a command that is there to be pasted. A site may have chosen it. */
export const shellWord = (word: string): string => {
  if (/^[\w./][\w.:,/~@=+-]*$|^--[\w-]+$/.test(word)) return word;
  // Windows' cmd knows no single quotes, which are safe in its PowerShell.
  const isPlain = process.platform === "win32" && !/["$`%!]/.test(word);
  return isPlain ? `"${word}"` : singleQuoted(word);
};

let carried: ReadonlyArray<string> = [];

/** The options, such as `--archive`, without which advice would reach another archive. */
export const carryOptions = (words: ReadonlyArray<string>): void => {
  carried = words;
};

/** A command that bump advises. */
export const bumpCommand = (...words: ReadonlyArray<string>): string =>
  ["bump", ...[...words, ...carried].map(shellWord)].join(" ");
