export interface JsonShape {
  readonly depth: number;
  /** A tag or a line break in a text counts too, since it becomes a node. */
  readonly values: number;
  /** The items of its longest list or record. */
  readonly longest: number;
}

/** Beyond what any caller allows, so that the scan itself stays small. */
const deepestFollowed = 1000;

const inText = /["<\\]/g;

/**
 * Measures JSON text without parsing it. Two bytes can become an object, so a
 * limit on bytes alone does not bound the memory.
 */
export const shapeOf = (text: string): JsonShape => {
  /** The items so far of each list or record that encloses the current one. */
  const enclosing: number[] = [];
  let [depth, values, longest, items] = [0, 0, 0, 1];
  for (let at = 0; at < text.length && depth < deepestFollowed; at++) {
    const char = text[at];
    if (char === '"') {
      do {
        inText.lastIndex = at + 1;
        at = inText.test(text) ? inText.lastIndex - 1 : text.length;
        if (text[at] === '"') break;
        if (text[at] === "<" || (text[at] === "\\" && text[++at] === "n"))
          values++;
      } while (at < text.length);
    } else if (char === ",") {
      values++;
      longest = Math.max(longest, ++items);
    } else if (char === "]" || char === "}") items = enclosing.pop() ?? 1;
    else if (char === "[" || char === "{") {
      depth = Math.max(depth, enclosing.push(items));
      values++;
      items = 1;
    }
  }
  return { depth, values, longest };
};
