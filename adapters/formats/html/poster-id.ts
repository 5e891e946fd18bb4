import { excerpt } from "../../../core/base/printable.ts";
import { count } from "../../../core/base/units.ts";
import type { BoardRef } from "../../../core/model/board.ts";
import type { FullThread } from "../../../core/model/thread.ts";
import { flattened, html, type Part } from "./markup.ts";
import type { Links } from "./setting.ts";

/** A colour of eight, the same for the same poster. */
const hueOf = (id: string): number =>
  [...id].reduce((sum, char) => (sum * 31 + char.charCodeAt(0)) % 8191, 0) % 8;

/** A poster's ID, with the number of its posts in the thread where that is known. */
export const posterBadge = (
  links: Links,
  board: BoardRef,
  id: string,
  posts?: number,
): Part => {
  const href = links.having?.(board, "poster", id);
  const title = `Poster ID${posts ? `, with ${count(posts, "post")} in this thread` : ""}`;
  const look = html`class="poster hue${hueOf(id)}" title="${title}"`;
  const label = html`<bdi>${excerpt(id, 40)}</bdi>${posts && html`<small> (${posts})</small>`}`;
  return href
    ? html`<a ${look} href="${href}">${label}</a>`
    : html`<span ${look}>${label}</span>`;
};

/** The badge of each ID in a thread. */
export const countedPosters = (
  links: Links,
  thread: FullThread,
): ReadonlyMap<string, Part> => {
  const counts = new Map<string, number>();
  for (const { posterId } of thread.posts)
    if (posterId) counts.set(posterId, (counts.get(posterId) ?? 0) + 1);
  return new Map(
    [...counts].map(([id, posts]) => [
      id,
      flattened(posterBadge(links, thread, id, posts)),
    ]),
  );
};
