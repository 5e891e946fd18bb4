import { decodeXML } from "entities/decode";
import type { RichText } from "../../../core/index.ts";
import { bodyParser, type Rule, styled } from "../../kit/imageboard/body.ts";

/** A name or subject as typed. LynxChan leaves `&` alone, so it has only four entities. */
export const unescaped = (text: string | null | undefined) =>
  text?.replace(/&(?:lt|gt|quot|apos);/g, (entity) => decodeXML(entity));

/** Kohlchan's pictures for `:name:`. */
const emote: Rule = (_, { attributes: { alt, src = "" } }) => {
  const name = /(?:^|\/)([^/.]+)\.\w+$/.exec(src)?.[1] ?? "emote";
  return [{ type: "text", text: alt || `:${name}:` }];
};

/** The tree of a `markdown`, which is HTML from any version or fork. */
export const parseBody: (html: string) => RichText = bodyParser({
  ".greenText": styled("greentext"),
  ".orangeText": styled("pinktext"),
  ".pinkText": styled("pinktext"),
  ".redText": styled("heading"),
  ".emote": emote,
  // Kohlchan's older posts came from vichan.
  ".quote": styled("greentext"),
  ".heading": styled("heading"),
});
