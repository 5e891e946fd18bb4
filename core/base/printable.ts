// Control characters, and those that reorder a line.
const unsafe = /[^\P{Cc}\n\t]|[\u202a-\u202e\u2066-\u2069]/gu;

/** Text that cannot drive a terminal. Line breaks and tabs stay. */
export const printable = (text: string): string =>
  text.replace(unsafe, "\ufffd");

/** A site's text made fit for one line of a message or a table. */
export const excerpt = (text: string, length = 120): string => {
  // A lone space is left alone, as replacing each would cost the most.
  const line = text.slice(0, length * 8).replace(/\s\s+|[^\S ]/g, " ");
  const shown = printable(line.trim());
  return shown.length > length
    ? `${shown.slice(0, length - 1).toWellFormed()}…`
    : shown;
};

/** JSON that is as safe on a terminal, and reads back unchanged. */
export const toJson = (value: unknown, indent?: number): string =>
  JSON.stringify(value, null, indent).replace(
    /[\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
