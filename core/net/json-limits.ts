/** Above any real reply; deeper JSON would overflow the stack when stored. */
const maxDepth = 64;

// Two bytes of JSON can become a post, and four a node of its text, so a reply
// within the limit on bytes could still fill the memory. These grow with that limit.
const bytesPerValue = 32;
const bytesPerListItem = 1024;

const raise =
  'If the site\'s pages really are that large, raise "maxReplySize" in sites.json.';

/** Why JSON text is not to be parsed under a limit of so many bytes, if it is not. */
export const excessIn = (text: string, limit: number): string | undefined => {
  const maxValues = Math.ceil(Math.max(limit / bytesPerValue, 100_000));
  const maxItems = Math.ceil(Math.max(limit / bytesPerListItem, 10_000));
  /** The commas of each list or record that encloses the current one. */
  const enclosing: number[] = [];
  let commas = 0;
  let values = 0;
  let quoted = false;
  for (let at = 0; at < text.length && values <= maxValues; at++) {
    const char = text[at];
    if (char === '"') quoted = !quoted;
    else if (quoted) {
      // A tag or an escaped line break counts as a value.
      if (char === "<" || (char === "\\" && text[++at] === "n")) values++;
    } else if (char === ",") {
      values++;
      if (++commas >= maxItems)
        return `has a list of more than ${maxItems} items. ${raise}`;
    } else if (char === "]" || char === "}") commas = enclosing.pop() ?? 0;
    else if (char === "[" || char === "{") {
      if (enclosing.push(commas) > maxDepth)
        return `nests its JSON more than ${maxDepth} deep, which no engine does. Check the address and the site's engine.`;
      values++;
      commas = 0;
    }
  }
  return values > maxValues
    ? `has more than ${maxValues} values and tags. ${raise}`
    : undefined;
};
