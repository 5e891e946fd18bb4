import { fromPlainText } from "../../../core/index.ts";
import { imagesBoard } from "../../kit/booru/boards.ts";
import { parseBody } from "./markup.ts";
import { render } from "./render.ts";

/** A commentary's title is DText, but clients show it raw: it is escaped only if it must be. */
export const typedTitle = (title: string): string => {
  const [read, ...more] = parseBody(title, {
    root: "",
    board: imagesBoard.id,
  });
  const isPlain = read?.type === "text" && read.text === title;
  return isPlain && more.length === 0 ? title : render(fromPlainText(title));
};
