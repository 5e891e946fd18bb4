import type { RichText, Style } from "../../../core/index.ts";
import { imagesBoard } from "../../kit/booru/boards.ts";
import { type Rule, scan, trimAddress } from "../../kit/booru/scan.ts";
import {
  makeTree,
  postLink,
  type Setting,
  urlLeaf,
} from "../../kit/booru/tree.ts";
import { linkLeaves } from "./links.ts";

const marks: Readonly<Record<string, Style>> = {
  "*": "bold",
  _: "italic",
  "+": "underline",
  "-": "strike",
};

/** The common part of Textile, which Philomena spoke until late 2021, as its ancestor did. */
export const parseTextile = (typed: string, setting: Setting): RichText => {
  const source = typed.replace(/\r\n?/g, "\n");
  const tree = makeTree();
  /** Where each mark that is open will close. */
  const closers = new Map<number, Style>();
  const rules: Rule[] = [
    [/\n/y, () => tree.lineBreak()],
    [/\[==([^\n[]+?)==\]/y, ([, text = ""]) => tree.text(text)],
    [
      /\[(\/?)(spoiler|bq)(?:="[^"\n[]*")?\]/y,
      ([, closing, name]) => {
        const style = name === "bq" ? "blockQuote" : "spoiler";
        if (!closing) tree.open(style);
        else if (!tree.close(style)) return false;
        if (name === "bq") tree.gap(1);
      },
    ],
    [
      /[*_+-]/y,
      ({ index }) => {
        const style = closers.get(index);
        if (style === undefined) return false;
        tree.close(style);
      },
    ],
    [
      /(?<![\w*+-])([*_+-])(?![\s*_+-])(?:(?!\1).)+(?<!\s)\1(?!\w)/y,
      ({ 0: whole, 1: mark = "", index }) => {
        const style = marks[mark] ?? "bold";
        closers.set(index + whole.length - 1, style);
        tree.open(style);
        return index + 1;
      },
    ],
    [
      /(?<!\w)@(?!\s)([^@\n]+)(?<!\s)@(?!\w)/y,
      ([, text = ""]) => tree.add({ type: "code", text, block: false }),
    ],
    [
      /"([^"\n]+)":((?:https?:\/)?\/[^\s"[\]]+)/y,
      ({ 0: whole, 1: label = "", 2: typedAddress = "", index }) => {
        const address = trimAddress(typedAddress);
        for (const leaf of linkLeaves(setting, address, label)) tree.add(leaf);
        return index + whole.length - typedAddress.length + address.length;
      },
    ],
    [
      /!(https?:\/\/[^\s!]+)!/y,
      ([, address = ""]) => tree.add(urlLeaf(setting, address)),
    ],
    [
      /https?:\/\/\w[^\s"[\]]*/y,
      ({ 0: whole, index }) => {
        const address = trimAddress(whole);
        tree.add(urlLeaf(setting, address));
        return index + address.length;
      },
    ],
    [
      />>(\d+)(?:[stp](?![a-z]))?/y,
      ([, id = ""]) => tree.add(postLink(setting, imagesBoard.id, id)),
    ],
  ];
  return scan(source, tree, rules);
};
