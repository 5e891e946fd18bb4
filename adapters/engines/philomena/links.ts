import { type Leaf, leafText } from "../../../core/index.ts";
import { commentId, forumPrefix, imagesBoard } from "../../kit/booru/boards.ts";
import { postLink, type Setting, urlLeaf } from "../../kit/booru/tree.ts";

const quoted = (setting: Setting, address: string): Leaf | undefined => {
  const comment = /^(?:\/(?:images\/|posts\/)?\d+)?#comment_(\d+)$/.exec(
    address,
  )?.[1];
  if (comment) return postLink(setting, imagesBoard.id, commentId(comment));
  const image = /^\/images\/(\d+)$/.exec(address)?.[1];
  if (image) return postLink(setting, imagesBoard.id, image);
  const [, forum, post] =
    /^(?:\/forums)?\/(\w+)\/[^#]*#post_(\d+)$/.exec(address) ?? [];
  return post ? postLink(setting, forumPrefix + forum, post) : undefined;
};

/** A link to an image, comment or forum post is a quote. A reply is one, labelled with its author. */
export const linkLeaves = (
  setting: Setting,
  address: string,
  label: string,
): Leaf[] => {
  const link = quoted(setting, address);
  if (link === undefined) return [urlLeaf(setting, address, label)];
  return label === "" || label === leafText(link)
    ? [link]
    : [link, { type: "text", text: ` ${label}` }];
};
