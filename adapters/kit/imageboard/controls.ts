import { ShallowParser } from "./shallow-parser.ts";

/** The attributes of a page's form controls, by name; the first of each. */
export const controlsOf = (html: string) => {
  const controls = new Map<string, Readonly<Record<string, string>>>();
  const onopentag = (tag: string, attributes: Record<string, string>) => {
    const { name } = attributes;
    if (/^(input|select)$/.test(tag) && name && !controls.has(name))
      controls.set(name, attributes);
  };
  new ShallowParser({ onopentag }, () => true).end(html);
  return controls;
};
