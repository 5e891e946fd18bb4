import { sameJson } from "../base/digest.ts";
import { pairOff } from "../base/pair-off.ts";
import { versionTraits } from "../mirror/merge-post.ts";
import { uniteNotes } from "../model/note.ts";
import { contentOf, type Post, type Revision } from "../model/post.ts";
import { compareRanks, ranked } from "./rank.ts";
import { uniteFiles } from "./unite-files.ts";

/**
 * The earliest that a version can have been seen. It stands as `seen` in a copy
 * that does not say when it was made, which so never overrules an observation.
 */
export const earliestSeen = (post: Pick<Post, "time" | "edited">): number =>
  post.edited ?? post.time;

const isObserved = (version: Revision, time: number): boolean =>
  version.seen !== time && version.seen !== version.edited;

/** A clock that stood still or went back must not reorder a post's history. */
const inSequence = (versions: ReadonlyArray<Revision>, time: number) => {
  let last = -1;
  return versions.map((version): Revision => {
    if (!isObserved(version, time)) return version;
    last = Math.max(version.seen, last + 1);
    return { ...version, seen: last };
  });
};

const versionsOf = (post: Post): Revision[] =>
  inSequence(
    [...post.revisions, { seen: post.seen, ...contentOf(post) }],
    post.time,
  );

/** As in a mirror, the first sighting stands and a later one fills its gaps. */
const fuse = (a: Revision, b: Revision, time: number): Revision => {
  const [first, later] = ranked(a, b, (version) => [
    Number(isObserved(version, time)),
    -version.seen,
    Number(version.raw !== null),
    JSON.stringify([version.raw, version.body]),
  ]);
  const categories = new Map(later.tags.map((tag) => [tag.name, tag.category]));
  return {
    ...first,
    markup: first.markup ?? later.markup,
    posterId: first.posterId ?? later.posterId,
    flag: first.flag ?? later.flag,
    banMessage: first.banMessage ?? later.banMessage,
    tags: first.tags.map((tag) => ({
      ...tag,
      category: tag.category ?? categories.get(tag.name) ?? null,
    })),
    edited: ranked(a.edited, b.edited, (edited) => [edited ?? -1])[0],
    raw: first.raw ?? later.raw,
  };
};

/** An edit that was undone repeats a text, so the nth of a text meets the nth. */
const uniteVersions = (a: Post, b: Post): Revision[] => {
  const [base, other] = ranked(versionsOf(a), versionsOf(b));
  const places = pairOff(base.map(versionTraits), other.map(versionTraits));
  const taken = new Set(places);
  const all = base.map((version, at) => {
    const twin = other[places[at] ?? -1];
    return twin ? fuse(version, twin, a.time) : version;
  });
  const ordered = all
    .concat(other.filter((_, place) => !taken.has(place)))
    .map((version) => ({
      version,
      rank: [version.seen, JSON.stringify(version)],
    }))
    .sort((x, y) => compareRanks(x.rank, y.rank));
  return inSequence(
    ordered.map(({ version }) => version),
    a.time,
  );
};

/** Scores and other details carry no time. They mostly grow, so the larger stays. */
const larger = <A>(a: A, b: A): A =>
  ranked(a, b, (value) => [
    Number(value !== null),
    typeof value === "number" ? value : Number.NEGATIVE_INFINITY,
  ])[0];

const uniteDetails = (a: Post["details"], b: Post["details"]) => {
  const [base, other] = ranked(a, b, (details) => [
    Object.keys(details).length,
    Object.keys(details).join(),
  ]);
  const all = new Map(Object.entries(base));
  for (const [name, value] of Object.entries(other))
    all.set(name, all.has(name) ? larger(all.get(name), value) : value);
  return { ...Object.fromEntries(all), ...uniteNotes(other, base) };
};

const gravity = ["present", "live", "archived", "pruned", "gone", "deleted"];

interface Stated {
  readonly state: string;
  readonly stateSince: number;
}

/**
 * The copy whose state stands: the later observation. But `gone` and `pruned`
 * only say that something is no longer there, and must not undo a deletion.
 */
export const decisive = <A extends Stated>(a: A, b: A): A => {
  const states = [a.state, b.state];
  const vague = states.includes("gone") || states.includes("pruned");
  const [one] = ranked(a, b, ({ state, stateSince }) => [
    Number(vague && state === "deleted"),
    stateSince,
    gravity.indexOf(state),
  ]);
  return { ...one, stateSince: Math.max(a.stateSince, b.stateSince) };
};

const sourceOf = ({ origin, cut }: Post) => ({ origin, cut });

/** An email field that one copy left out and the other shows is no edit. */
const withEmailOf = (other: Post, post: Post): Post =>
  post.origin?.emailLeftOut && post.email === null
    ? { ...post, email: other.email }
    : post;

/** Two copies of one post as one: `held` itself if `other` adds nothing. */
export const unitePost = (held: Post, other: Post): Post => {
  if (sameJson(held, other)) return held;
  const [best] = ranked(sourceOf(held), sourceOf(other), ({ cut, origin }) => [
    Number(!cut),
    Number(!origin),
    -(origin?.time ?? Number.MAX_SAFE_INTEGER),
  ]);
  const versions =
    held.cut === other.cut
      ? uniteVersions(withEmailOf(other, held), withEmailOf(held, other))
      : versionsOf(held.cut ? other : held);
  const { state, stateSince } = decisive(held, other);
  const united = {
    ...held,
    ...versions.at(-1),
    revisions: versions.slice(0, -1),
    state,
    stateSince,
    score: larger(held.score, other.score),
    details: uniteDetails(held.details, other.details),
    problem:
      held.problem && other.problem && larger(held.problem, other.problem),
    files: uniteFiles(held.files, other.files),
    ...((held.cut || held.origin) && best),
  };
  return sameJson(united, held) ? held : united;
};
