import type { Needs } from "../adapter/staff.ts";
import type { Post } from "../model/post.ts";
import { leaves, plainText } from "../model/text.ts";
import type { Entry } from "./ledger.ts";
import { filesLeft } from "./remainder.ts";

const noLimits = { limits: {}, assumed: [] };

/** A browser runs these, so no site is asked to take them. */
const active = /html|xml|script/;

/** What engines call a poster who gives no name. */
export const isNameless = (name: string | null): boolean =>
  /^(?:anon(?:ymous)?)?$/i.test(name ?? "");

/** The part of `Needs` that posts decide. */
export const makeNeeds = () => {
  const types = new Set<string>();
  const most = { replies: 0, textLength: 0, files: 0, postSize: 0 };
  const has = { code: false, spoilers: false, names: false };
  let posts = 0;
  let allFiles = 0;

  /** `replies` are those of its thread. */
  const add = (post: Post, entry: Entry, replies: number) => {
    const files = filesLeft(post, entry, noLimits);
    const unsent = entry.resumeAt !== null;
    if (post.problem || entry.skipped || (!unsent && files.length === 0))
      return;
    const raise = (name: keyof typeof most, value: number) => {
      most[name] = Math.max(most[name], Math.ceil(value));
    };
    posts += 1;
    allFiles += files.length;
    raise("replies", replies);
    raise("files", files.length);
    raise(
      "postSize",
      files.reduce((sum, { size }) => sum + size, 0),
    );
    for (const { mime } of files)
      if (mime && !active.test(mime)) types.add(mime);
    has.spoilers ||= files.some(({ spoiler }) => spoiler);
    if (!unsent) return;
    // With room for markup and a header.
    raise("textLength", plainText(post.body).length * 1.1 + 200);
    has.code ||= leaves(post.body).some(({ type }) => type === "code");
    has.names ||= !isNameless(post.name);
  };

  return {
    add,
    /** Undefined if nothing is left to send, whatever the board allowed. */
    sum: (): Omit<Needs, "threads" | "triggers"> | undefined =>
      posts > 0 ? { ...most, ...has, allFiles, types: [...types] } : undefined,
  };
};
