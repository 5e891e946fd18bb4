import {
  type Gap,
  isTime,
  makePost,
  mapLeaves,
  type PostSnapshot,
  type ThreadRead,
} from "../../../core/index.ts";
import { embedAddress } from "../imageboard/embed.ts";
import { siteRelative } from "../imageboard/source.ts";
import type { Clock } from "./clock.ts";
import { attachmentOf } from "./files.ts";
import { folderOf, pathBelow } from "./links.ts";
import { datedOf, folderUrl, type Page, type PageThread } from "./page.ts";
import type { ShownPost } from "./shown.ts";

/** One page's share of a thread. */
export interface Share {
  readonly page: Page;
  readonly thread: PageThread;
}

export const layoutRemedy = 'describe the site\'s "pageLayout" in sites.json';

/** A page that staff saved shows addresses beside each post. */
const forStaff = /\?\/IP\/|[?&]ip=|labelIp/;

const addressesOn =
  ({ source, path }: Page) =>
  (href: string): string[] => {
    const folder = folderOf(source.board);
    const address = siteRelative(href, source, folder + path);
    if (!/^(?:https?:)?\/\//.test(address)) return [address];
    // A host that the engine wrote into its links may be one that the site has left.
    const home = folderUrl(source);
    const url = URL.parse(address, home.href);
    const below = pathBelow(url, home);
    return [url?.href ?? address, ...(below ? [folder + below] : [])];
  };

/** Each engine has its own marks, and the model has `!` and `!!`. */
const tripOf = (shown: string | undefined) =>
  shown?.replace(/^[◆#!★]{1,2}/, (marks) =>
    marks.length > 1 || marks === "★" ? "!!" : "!",
  );

const identityOf = ({ name, trip }: ShownPost, within: RegExp | undefined) => {
  const found = trip || !name ? null : within?.exec(name);
  return found
    ? {
        name: name?.slice(0, found.index).trim() || null,
        trip: tripOf(found[0]),
      }
    : { name, trip: tripOf(trip) };
};

/** Where posts count by thread, the first has its thread's id, so that every id is the board's only one. */
const postId = ({ page, thread }: Share, number: string): string => {
  if (!page.description.numbersPerThread) return number;
  return number === "1" ? thread.id : `${thread.id}-${number}`;
};

const problemOf = (post: ShownPost, { description }: Page) => {
  if (post.date === undefined) return "its page shows no date that bump knows";
  const lacksText = post.html === undefined && !description.omitsEmptyText;
  return lacksText ? "its text is not found on its page" : null;
};

const postOf = (post: ShownPost, share: Share, clock: Clock): PostSnapshot => {
  const { page } = share;
  const { parseBody, tripInName, numbersPerThread } = page.description;
  const addresses = addressesOn(page);
  const body = parseBody(post.html ?? "");
  const printed = post.date?.readings[0];
  const flagUrl = post.flag?.url && addresses(post.flag.url)[0];
  return makePost({
    id: postId(share, post.number),
    time: 0,
    ...clock.timeOf(datedOf(post)),
    ...identityOf(post, tripInName),
    capcode: post.capcode?.replace(/^##\s*/, ""),
    email: post.email || null,
    subject: post.subject,
    body: numbersPerThread
      ? mapLeaves(body, (leaf) => [
          leaf.type === "postLink" && leaf.board === undefined
            ? { ...leaf, id: postId(share, leaf.id), numberInThread: leaf.id }
            : leaf,
        ])
      : body,
    embed: post.embed && embedAddress(post.embed),
    posterId: post.posterId,
    flag: post.flag && { ...post.flag, url: flagUrl || null },
    banMessage: post.ban,
    raw: forStaff.test(post.raw ?? "") ? post.html : post.raw,
    details: {
      ...(numbersPerThread && { numberInThread: post.number }),
      ...(printed && { printedTime: printed.wall }),
    },
    problem: problemOf(post, page),
    ...(post.isCut && { cut: true }),
    files: post.files.map((file) => attachmentOf(file, addresses)),
  });
};

/** What a page has and was not read of it. */
export const pageGaps = ({ unread, isWhole }: Page): Gap[] => [
  ...(unread > 0
    ? [
        {
          kind: "posts" as const,
          amount: unread,
          reason: "a page has posts in a form that was not understood",
          remedy: layoutRemedy,
        },
      ]
    : []),
  ...(isWhole ? [] : [{ kind: "pages" as const, reason: "a page is cut off" }]),
];

/** How many posts the pages themselves say that they leave out. */
const leftOut = (
  shares: ReadonlyArray<Share>,
  numbers: Set<string>,
): number => {
  if (!shares[0]?.page.description.numbersPerThread) {
    const lacking = shares.map(({ thread: { posts, omitted } }) =>
      Number.isNaN(omitted) ? 1 : posts.length + omitted - numbers.size,
    );
    return Math.max(0, ...lacking);
  }
  const all = new Set([
    ...numbers,
    ...shares.flatMap(({ thread }) => thread.deleted),
  ]);
  const highest = [...all].reduce((top, one) => Math.max(top, Number(one)), 0);
  return Math.min(Math.max(0, highest - all.size), 2 ** 31);
};

/** A deleted first post leaves its thread standing, where posts count by thread. */
const emptyOpening = ({ id, deleted }: PageThread): PostSnapshot => {
  const time = Math.floor(Number(id) / 60) * 60_000;
  const details = { numberInThread: "1" };
  return deleted.includes("1") && isTime(time)
    ? makePost({ id, time, timePrecision: 60_000, details })
    : makePost({ id, time: 0, problem: "it is not found on its page" });
};

/** A thread from its pages. Whatever they leave in doubt is a gap, and marks no post as deleted. */
export const readThread = (
  shares: readonly [Share, ...Share[]],
  clock: Clock,
  moreGaps: ReadonlyArray<Gap> = [],
): ThreadRead => {
  const [first] = shares;
  const { id, flags } = first.thread;
  const shown = new Map<string, readonly [ShownPost, Share]>();
  for (const share of shares) {
    for (const post of share.thread.posts) {
      const known = shown.get(post.number)?.[0];
      if (!known || known.isCut) shown.set(post.number, [post, share]);
    }
  }
  const all = [...shown.values()];
  const read = all.map(([post, share]) => postOf(post, share, clock));
  const replies = read.filter((post) => post.id !== id);
  if (shares.length > 1)
    replies.sort((a, b) => a.id.localeCompare(b.id, "en", { numeric: true }));
  const omitted = leftOut(shares, new Set(shown.keys()));
  const doubts: Gap[] = [
    ...moreGaps,
    ...shares.flatMap(({ page }) => pageGaps(page)),
  ];
  if (omitted > 0)
    doubts.push({
      kind: "posts",
      amount: omitted,
      reason: "its page leaves replies out",
    });
  const unlinked = all.flatMap(([post, share]): Gap[] =>
    post.hidesFile && !post.embed && post.files.length === 0
      ? [
          {
            kind: "files",
            post: postId(share, post.number),
            reason: "it shows a thumbnail, and no link to a file was found",
            remedy: layoutRemedy,
          },
        ]
      : [],
  );
  const { title, subtitle, source } = first.page;
  return {
    thread: {
      id,
      flags,
      posts: [
        read.find((post) => post.id === id) ?? emptyOpening(first.thread),
        ...replies,
      ],
      extent: doubts.length > 0 ? "partial" : "whole",
      deletedPosts: shares.flatMap((share) =>
        share.thread.deleted.flatMap((number) =>
          number === "1" ? [] : postId(share, number),
        ),
      ),
      gaps: [...doubts, ...unlinked],
    },
    board: title
      ? { id: source.board, title, description: subtitle || undefined }
      : undefined,
  };
};
