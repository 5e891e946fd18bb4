import { diffWordsWithSpace } from "diff";
import { count } from "../../../core/base/units.ts";
import type { Content, Post } from "../../../core/model/post.ts";
import { plainText } from "../../../core/model/text.ts";
import { html, joined, type Part } from "./markup.ts";
import { moment } from "./words.ts";

/** Bounds the work on two texts that have nothing in common. */
const maxEditLength = 400;

const textDifference = (before: string, after: string): Part => {
  const changes = diffWordsWithSpace(before, after, { maxEditLength });
  if (changes === undefined)
    return html`<del>${before}</del><ins>${after}</ins>`;
  return changes.map(({ added, removed, value }) => {
    if (added) return html`<ins>${value}</ins>`;
    return removed ? html`<del>${value}</del>` : value;
  });
};

const listDifference = (before: string[], after: string[]): Part => {
  const only = (some: string[], others: ReadonlySet<string>) =>
    some.filter((item) => !others.has(item));
  const changes = [
    ...only(before, new Set(after)).map((item) => html`<del>${item}</del>`),
    ...only(after, new Set(before)).map((item) => html`<ins>${item}</ins>`),
  ];
  return changes.length > 0 && joined(changes, " ");
};

const fields: Record<string, (version: Content) => string | null | string[]> = {
  Subject: (version) => version.subject,
  Name: (version) => version.name,
  Tripcode: (version) => version.trip,
  Capcode: (version) => version.capcode,
  Email: (version) => version.email,
  ID: (version) => version.posterId,
  Flag: (version) => version.flag?.name ?? null,
  Text: (version) => plainText(version.body),
  Embed: (version) => version.embed,
  Ban: (version) => version.banMessage,
  Rating: (version) => version.rating,
  Tags: (version) => version.tags.map((tag) => tag.name),
  Sources: (version) => [...version.sources],
};

const differences = (before: Content, after: Content): Part => {
  const rows = Object.entries(fields).flatMap(([label, read]) => {
    const [was, is] = [read(before) ?? "", read(after) ?? ""];
    const change =
      typeof was === "string" && typeof is === "string"
        ? was !== is && textDifference(was, is)
        : listDifference([was].flat(), [is].flat());
    return change ? html`<dt>${label}</dt><dd>${change}</dd>` : [];
  });
  return rows.length > 0
    ? html`<dl>${rows}</dl>`
    : html`<p class="quiet">Only the formatting changed.</p>`;
};

/** A post's edits, newest first, each as a difference from the version before. */
export const history = (post: Post, dated: boolean): Part => {
  if (post.revisions.length === 0) return false;
  const edits = post.revisions.map((before, at) => {
    const after = post.revisions[at + 1] ?? post;
    return html`<li><p class="quiet">Edit ${at + 1}${dated && html`, seen ${moment(after.seen)}`}</p>${differences(before, after)}</li>`;
  });
  return html`<details class="history"><summary>Edited ${edits.length === 1 ? "once" : count(edits.length, "time")}</summary><ol>${edits.reverse()}</ol></details>`;
};
