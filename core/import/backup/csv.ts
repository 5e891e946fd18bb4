import { quotedEnd, textOfBytes, unquoted } from "./mysql-text.ts";
import { type Condition, noteUnreadable, type Parser } from "./rows.ts";

const maxColumns = 100;
const fieldEnd = /[,\n]/g;

/** A bare `\N` is null, and a quoted one is text. */
const parseValue = (token: string): string | null => {
  if (token[0] === '"') return textOfBytes(unquoted(token));
  return token === "\\N" ? null : textOfBytes(token);
};

/** The values of the line at `start`, and where the next begins. */
const lineAt = (text: string, start: number) => {
  const values: Array<string | null> = [];
  for (let at = start; ; ) {
    const closed = text[at] === '"' ? quotedEnd(text, at) : at;
    fieldEnd.lastIndex = closed;
    if (closed < 0 || !fieldEnd.test(text)) return undefined;
    const end = fieldEnd.lastIndex;
    if (values.length <= maxColumns)
      values.push(parseValue(text.slice(at, end - 1).trimEnd()));
    if (text[end - 1] === "\n") return { values, end };
    at = end;
  }
};

/**
 * Reads what MySQL's `INTO OUTFILE` writes of one table. Without a header, the
 * columns are those of the layout that has as many as the first line.
 */
export const csvParser = (
  table: string,
  layouts: ReadonlyArray<ReadonlyArray<string>>,
  condition: Condition,
): Parser => {
  let columns: ReadonlyArray<string> | undefined;
  return function* (bytes, last) {
    const text = bytes.toString("latin1") + (last ? "\n" : "");
    let used = 0;
    for (let line = lineAt(text, 0); line; line = lineAt(text, used)) {
      const { values } = line;
      used = line.end;
      if (values.length === 1 && values[0] === "") continue;
      if (columns === undefined && /^[a-z_]+$/.test(values[0] ?? "")) {
        columns = values.map(String);
        continue;
      }
      columns ??= layouts.find(({ length }) => length === values.length);
      if (columns?.length === values.length) {
        const pairs = columns.map((column, at) => [column, values[at]]);
        yield { database: "", table, fields: Object.fromEntries(pairs) };
      } else noteUnreadable(condition, table);
    }
    if (last && used < text.length) condition.cut = true;
    return used;
  };
};
