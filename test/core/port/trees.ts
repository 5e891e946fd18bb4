import { leafText, tidy } from "../../../core/model/text.ts";

/** All that means something in any dialect, in SQL or in HTML, and some words. */
const scraps = [
  ...["*", "**", "'", "''", "'''", "_", "__", "~~", "=", "==", "|", "||"],
  ...[">", ">>", ">>1", ">>>/b/", ">>>/b/1", ">>>#/a/", "<", "(((", ")))"],
  ...["[code]", "[/code]", "[aa]", "[/aa]", "[spoiler]", "[/spoiler]"],
  ...["...", "--", "-->", "<--", "!2d6", "!", "##2%6", "##fortune", "0", "7"],
  ...["http://a.example/", "[a](/b)", "![a](/b)", "(", ")", ".", ","],
  ...["<b>", "</span>", "&amp;", "&", '"', "<script>x</script>", "\\"],
  ...["<tinyboard raw html>1</tinyboard>", "'); DROP TABLE posts; --"],
  ...[" ", " ", "word", "é", "写真", "🌱"],
];

export const hostileText = (random, most = 8, more: string[] = []) =>
  Array.from({ length: 1 + random.below(most) }, () =>
    random.pick([...scraps, ...more]),
  ).join("");

const text = (words: string) => ({ type: "text", text: words });
const several = (random, most: number, make) =>
  Array.from({ length: 1 + random.below(most) }, make).flat();
const lines = (all) =>
  all.flatMap((line, at) => (at ? [{ type: "break" }, ...line] : line));

const links = [
  { type: "postLink", id: "1" },
  { type: "postLink", id: "1", board: "b" },
  { type: "boardLink", board: "b" },
  { type: "url", url: "https://a.example/x_y?a=1&b=2--3" },
];

/** A tree that a dialect with these features can say exactly. */
export const fittingTree = (random, { inline, prefixes }) => {
  const nodes = (left: string[]) =>
    several(random, 3, () => {
      if (random.chance(0.2)) return [text(" "), random.pick(links), text(" ")];
      if (left.length === 0 || random.chance(0.6))
        return text(hostileText(random, 3));
      const type = random.pick(left);
      return { type, children: nodes(left.filter((one) => one !== type)) };
    });
  const line = () => {
    const [type, prefix] = random.pick(Object.entries(prefixes));
    if (random.chance(0.2))
      return [{ type, children: [text(`${prefix}a`), ...nodes(inline)] }];
    if (random.chance(0.1))
      return [{ type: "heading", children: nodes(inline) }];
    if (random.chance(0.1)) {
      const words = `a ${hostileText(random)}\nb ${hostileText(random)}`;
      return [{ type: "code", block: true, text: words }];
    }
    return random.chance(0.1) ? [] : nodes(inline);
  };
  const middle = Array.from({ length: random.below(4) }, line);
  return tidy(lines([nodes(inline), ...middle, [text("end")]]));
};

const styles = [
  ...["greentext", "pinktext", "bold", "italic", "underline", "strike"],
  ...["spoiler", "heading", "blockQuote"],
];

/** Any tree at all, whatever a dialect can say of it. */
export const anyTree = (random, depth = 3) =>
  several(random, 4, () => {
    const words = hostileText(random, 4, ["`", "```"]);
    if (depth > 0 && random.chance(0.3))
      return {
        type: random.pick(styles),
        children: anyTree(random, depth - 1),
      };
    return random.pick([
      text(words),
      text(words),
      { type: "break" },
      random.pick(links),
      { type: "postLink", id: "1", dead: true },
      { type: "postLink", id: "c1" },
      { type: "url", url: `https://a.example/${words}` },
      { type: "url", url: "https://a.example/", label: words },
      { type: "url", url: `javascript:${words}` },
      { type: "code", text: words, block: random.chance(0.5) },
    ]);
  });

/** Each character that a reader sees, with the styles that it has among `kept`. */
export const styledCharacters = (body, kept: string[], round: string[] = []) =>
  body.flatMap((node) => {
    if ("children" in node) {
      const more = kept.includes(node.type) ? [node.type] : [];
      return styledCharacters(node.children, kept, [...round, ...more].sort());
    }
    return [...leafText(node).replace(/\s/g, "")].map(
      (one) => `${one} ${round}`,
    );
  });
