import {
  type Leaf,
  maxStyleDepth,
  type RichNode,
  type RichText,
  type Style,
  tidy,
} from "../../../core/index.ts";

/** Where a text stands, which decides what its links mean. */
export interface Setting {
  /** The site's root, against which relative addresses are taken. */
  readonly root: string;
  readonly board: string;
}

/** A quote of post `id` of `board`, as a text in `setting` holds it. */
export const postLink = (setting: Setting, board: string, id: string): Leaf =>
  board === setting.board
    ? { type: "postLink", id }
    : { type: "postLink", id, board };

export const urlLeaf = (
  setting: Setting,
  address: string,
  label = "",
): Leaf => {
  const relative =
    address.startsWith("/") && URL.canParse(address, setting.root);
  const url = relative ? new URL(address, setting.root).href : address;
  return label === "" || label === address
    ? { type: "url", url }
    : { type: "url", url, label };
};

interface Frame {
  readonly style: Style;
  /** Undefined if it is nested too deep, so that its children go to its parent. */
  children?: RichNode[];
}

/**
 * Builds a tree from a parser's events, in linear time. Line breaks are held
 * back until something follows them, so that they stand between blocks.
 */
export const makeTree = () => {
  const root: RichNode[] = [];
  const frames: Frame[] = [];
  const open = new Map<Style, number>();
  let breaks = 0;
  let empty = true;
  /** How many frames have had anything put in them. */
  let entered = 0;

  const childrenAt = (depth: number) =>
    frames[Math.min(depth, maxStyleDepth) - 1]?.children ?? root;

  const add = (leaf: Leaf): void => {
    for (; breaks > 0; breaks--)
      if (!empty) childrenAt(entered).push({ type: "break" });
    for (const frame of frames.slice(entered, maxStyleDepth)) {
      frame.children = [];
      childrenAt(entered++).push({
        type: frame.style,
        children: frame.children,
      });
    }
    childrenAt(entered).push(leaf);
    empty = false;
  };

  const isOpen = (style: Style): boolean => (open.get(style) ?? 0) > 0;

  const pop = (): Style | undefined => {
    const style = frames.pop()?.style;
    if (style) open.set(style, (open.get(style) ?? 1) - 1);
    entered = Math.min(entered, frames.length);
    return style;
  };

  return {
    add,
    isOpen,
    /** `text` holds no line break. */
    text: (text: string): void => {
      if (text !== "") add({ type: "text", text });
    },
    lineBreak: (): void => {
      breaks += 1;
    },
    /** At least this many line breaks come before whatever is next. */
    gap: (least: number): void => {
      breaks = Math.max(breaks, least);
    },
    open: (style: Style): void => {
      frames.push({ style });
      open.set(style, (open.get(style) ?? 0) + 1);
    },
    /** Closes the style and all that was opened within it; false if it is not open. */
    close: (style: Style): boolean => {
      if (!isOpen(style)) return false;
      while (pop() !== style);
      return true;
    },
    /** Closes the innermost styles for as long as they are among `styles`. */
    closeAll: (styles: ReadonlyArray<Style>): void => {
      while (styles.some((style) => style === frames.at(-1)?.style)) pop();
    },
    finish: (): RichText => tidy(root),
  };
};

export type Tree = ReturnType<typeof makeTree>;
