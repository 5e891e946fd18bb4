import { fromPlainText } from "../../core/model/text.ts";
import { imagesBoard } from "../booru/boards.ts";
import { parseDText } from "./dtext.ts";
import { renderDText } from "./render-dtext.ts";

/** A commentary's title is DText, but clients show it raw: it is escaped only if it must be. */
export const typedTitle = (title: string): string => {
  const [read, ...more] = parseDText(title, {
    root: "",
    board: imagesBoard.id,
  });
  const isPlain = read?.type === "text" && read.text === title;
  return isPlain && more.length === 0
    ? title
    : renderDText(fromPlainText(title));
};
