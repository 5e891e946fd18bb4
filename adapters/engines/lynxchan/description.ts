import type { Description } from "../../kit/pages/description.ts";
import { parseBody } from "./markup.ts";

/** The class names that the engine fills in, whatever its front end. */
export const description: Description = {
  name: "lynxchan",
  parseBody,
  dateOrder: "mdy",
  printsUtc: true,
  tripInName: /##?[^#\s]{6,16}$/,
  layout: {
    signature: [".opCell, #divThreads"],
    index: ["index.html"],
    thread: "res/{thread}.html",
    separator: ".opCell",
    number: ".opCell, .postCell",
    subject: ".labelSubject",
    name: ".linkName",
    capcode: ".labelRole",
    posterId: ".labelId",
    flag: ".imgFlag",
    date: ".labelCreated",
    text: ".divMessage",
    file: ".nameLink, .imgLink",
    fileInfo: ".uploadDetails",
    spoiler: "img[src*=spoiler]",
    ban: ".divBanMessage",
    omitted: ".labelOmission",
    sticky: ".pinIndicator",
    locked: ".lockIndicator",
    cyclic: ".cyclicIndicator",
    bumpLocked: ".bumpLockIndicator",
    ignore: ".labelLastEdit, .panelBacklinks",
    end: "#actionsForm, footer",
    title: "#labelName",
    subtitle: "#labelDescription",
  },
};
