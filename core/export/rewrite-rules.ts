// Redirects as the rewrite rules of nginx and Apache. Neither needs a table for
// them: nginx's `map` has limits that an included file cannot always raise.

/** In a rule's path: nothing, or an ending such as `-title`. No path has a NUL. */
export const anySlug = "\0";

/** A path as a server sees it, decoded, one byte a character; and where it leads. */
export type Rule = [path: string, location: string];

/** Only these characters mean nothing to a pattern or to either server's parser. */
const literal = (char: string): string => {
  if (/[\w/-]/.test(char)) return char;
  if (char === ".") return "\\.";
  return `\\x${char.charCodeAt(0).toString(16).padStart(2, "0")}`;
};

const pattern = (path: string): string =>
  [...path]
    .map((char) => (char === anySlug ? "(?:[-+/][^/]*)?" : literal(char)))
    .join("");

/** An address with nothing in it that a server would expand or stop at. */
export const asLocation = (address: string): string =>
  address
    .toWellFormed()
    .replace(/[^\w/.~:?=&%+,@[\]-]/gu, (char) =>
      Buffer.from(char).toString("hex").toUpperCase().replace(/../g, "%$&"),
    );

/** nginx reads a word of up to 4 KB, and Apache a line of 8 KB. */
export const fitsServers = ([path, location]: Rule): boolean =>
  pattern(path).length < 3500 && location.length < 1500;

/** Matches the start of all these paths and of few others. They are in order. */
const guardOf = (rules: ReadonlyArray<Rule>): string => {
  const [first = "", last = ""] = [rules[0]?.[0], rules.at(-1)?.[0]];
  let shared = 0;
  while (shared < first.length && first[shared] === last[shared]) shared += 1;
  const start = pattern(first.slice(1, shared));
  const next = new Set(rules.map(([path]) => path[shared] ?? anySlug));
  return next.has(anySlug)
    ? start
    : `${start}(?:${[...next].map(literal).join("|")})`;
};

/** A request tries one guard for each group, and the rules of a group or two. */
export const rulesPerGroup = 256;

export interface Server {
  readonly file: string;
  readonly heading: string;
  readonly group: (rules: ReadonlyArray<Rule>) => string;
}

const about = "# Leads a moved site's old addresses to its new ones.\n";

const nginx: Server = {
  file: "redirects.nginx.conf",
  heading: `${about}# Include it in the server block that answers for the old site's name.\n`,
  // The last "?" drops the request's own query.
  group: (rules) =>
    `if ($uri ~ "^/${guardOf(rules)}") {\n${rules
      .map(([path, to]) => `rewrite "^${pattern(path)}$" "${to}?" permanent;\n`)
      .join("")}}\n`,
};

// A .htaccess file is shown the path without its first slash.
const apache: Server = {
  file: "redirects.apache.conf",
  heading: `${about}# Include it in the VirtualHost that answers for the old site's name, or put it
# in the .htaccess file at its top. It needs mod_rewrite.
RewriteEngine On\n`,
  group: (rules) =>
    `RewriteRule "!^/?${guardOf(rules)}" - [S=${rules.length}]\n${rules
      .map(
        ([path, to]) =>
          `RewriteRule "^/?${pattern(path.slice(1))}$" "${to.replaceAll("%", "\\%")}" [R=301,L,NE,QSD]\n`,
      )
      .join("")}`,
};

export const servers: ReadonlyArray<Server> = [nginx, apache];
