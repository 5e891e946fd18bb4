import { createHash } from "node:crypto";
import { picture } from "../../cli/demo/picture.ts";
import { danbooru, listenBooru, philomena, twibooru } from "../sites/boorus.ts";
import { engines } from "../sites/engines.ts";
import { liveFiles, liveThreads, pictureFile } from "../sites/model.ts";
import { listenSite } from "../sites/site.ts";
import { wakaba } from "../sites/wakaba.ts";

// Every text is one word, such as `p12v3`: the third version of the twelfth
// post. So a reply and a record can be compared without knowing the engine.

export const wordsIn = (text: string) => text.match(/p\d+v\d+/g) ?? [];
export const postOf = (word: string) => word.replace(/v.*/, "");
const edited = (word: string) => word.replace(/\d+$/, (at) => `${+at + 1}`);

export const sha256 = (bytes: Buffer) =>
  createHash("sha256").update(bytes).digest("hex");

/** Picks a change by its weight, and names it. One with nothing to change is passed over. */
const changing = (random, changes: Array<[number, string, () => unknown]>) => {
  const lots = changes.flatMap((change) => Array(change[0]).fill(change));
  return (): string => {
    for (;;) {
      const [, name, change] = random.pick(lots);
      const subject = change();
      if (subject) return `${name} ${subject}`;
    }
  };
};

/** Changes one of `items`, if there is any, and gives its number. */
const withOne = (random, items, change) => {
  const item = random.pick(items);
  if (item) change(item);
  return item && (item.no ?? item.id);
};

const imageboard = async (engine, random) => {
  const pagesOnly = engine === wakaba;
  // A page has no seconds, so a number that is reused within a minute is an edit.
  let time = Date.UTC(2020, 0, 1);
  const now = () => (time += 1000 * (60 + random.below(400)));
  const site = await listenSite(engine, pagesOnly ? { now } : {});
  const board = site.addBoard("b", {
    threadLimit: pagesOnly ? 8 : 6,
    bumpLimit: 6,
    cycleLimit: 3,
  });
  let made = 0;
  let trash = [];
  const restored = new Set();
  const fresh = (more = {}) => ({
    text: `p${++made}v1`,
    files: random.chance(0.3) ? [pictureFile(made)] : [],
    ...more,
  });
  const threads = () => liveThreads(board);
  const posts = () => threads().flatMap((thread) => thread.posts);
  const replies = () => posts().filter((post) => post.no !== post.thread);
  const on = (items, change) => () => withOne(random, items(), change);
  const remove = (post) => {
    site.deletePost("b", post.no);
    trash.push(post);
  };
  const restorable = () =>
    trash.filter(
      ({ no, thread }) =>
        no === thread || threads().some((one) => one.no === thread),
    );
  const moveIn = () => site.move("c", site.post("c", fresh()).no, "b");
  const wipe = () => {
    site.wipe("b");
    board.moved.clear();
    trash = [];
    return site.post("b", fresh()).no;
  };
  const thread = () => site.post("b", fresh()).no;
  const reply = (more) =>
    on(threads, ({ no }) => site.post("b", fresh({ thread: no, ...more })));
  site.post("b", fresh());
  return {
    site,
    url: site.boardUrl("b"),
    board: "b",
    pagesOnly,
    isUnit: (path: string) =>
      /^\/b\/(res|thread)\//.test(path) &&
      (pagesOnly || path.endsWith(".json")),
    grow: changing(random, [
      [1, "thread", thread],
      [3, "reply to", reply({})],
    ]),
    change: changing(random, [
      [10, "thread", thread],
      [24, "reply to", reply({})],
      [8, "sage in", reply({ email: "sage" })],
      [
        8,
        "edit",
        on(posts, ({ no, text }) => site.edit("b", no, { text: edited(text) })),
      ],
      [6, "delete", on(replies, remove)],
      [3, "delete", on(threads, (thread) => remove(thread.posts[0]))],
      [
        3,
        "restore",
        on(restorable, (post) => {
          site.restore("b", post.no);
          restored.add(post);
          trash = trash.filter((other) => other !== post);
        }),
      ],
      [
        2,
        "delete the file of",
        on(
          () => posts().filter((post) => liveFiles(post).length > 0),
          ({ no }) => site.deleteFile("b", no),
        ),
      ],
      [
        2,
        "cycle",
        on(threads, ({ no }) => site.setFlags("b", no, { cyclic: true })),
      ],
      [2, "archive", on(threads, ({ no }) => site.archive("b", no))],
      [2, "move out", on(threads, ({ no }) => site.move("b", no, "c"))],
      [2, "move in", moveIn],
      [1, "wipe, then thread", wipe],
    ]),
    served: () =>
      [...board.threads.values()].flatMap(({ posts, archived }) =>
        posts.map((post) => ({
          word: post.text,
          thread: String(post.thread),
          files: liveFiles(post).map((file) => file.sha256),
          archived,
          restored: restored.has(post) || restored.has(posts[0]),
        })),
      ),
  };
};

const booru = async (engine, random) => {
  // Changes lie minutes apart, or the overlap of a cursor would cover them all.
  let time = Date.UTC(2020, 0, 1);
  const now = () => (time += 1000 * (1 + random.below(400)));
  const site = await listenBooru(engine, { now });
  let made = 0;
  const word = () => `p${++made}v1`;
  const all = () => [...site.images.values()];
  const images = () => all().filter((image) => !image.deleted);
  const comments = () =>
    site.comments.filter(
      ({ hidden, image }) => !hidden && images().some(({ id }) => id === image),
    );
  // Twibooru gives no sign of a changed comment, so only --force finds one.
  const changeable = () => (engine === twibooru ? [] : comments());
  const on = (items, change) => () => withOne(random, items(), change);
  const upload = () =>
    site.addImage({ description: word(), bytes: picture(made, 24, 16) }).id;
  const comment = on(images, ({ id }) => site.addComment(id, { body: word() }));
  // A day passes, or a file's address, which holds only a date and a number, would be reused too.
  const wipe = () => {
    site.wipe();
    time += 86_400_000;
    return upload();
  };
  // Some boorus begin with more images than a page of Philomena holds.
  for (let left = random.chance(0.2) ? 60 : 1; left > 0; left--) upload();
  return {
    site,
    url: site.searchUrl("*"),
    board: "images",
    /** Such a page is asked for a total, a number or a time, and may lie outside the search. */
    isProbe: (path: string) => /\bper_page=1&|images\?.*&q=id%3A/.test(path),
    isPart: (path: string) => path.includes("artist_commentary"),
    /** How long a new comment may take to be found. */
    lag: engine === twibooru ? 8 * 86_400_000 : 0,
    shortenPages: () =>
      site.routes.push((request) => {
        const size = Math.ceil(site.images.size / 3);
        request.url = request.url
          .replace("limit=200&page=a", `limit=${size}&page=a`)
          .replace(/(search\/(?:images|posts)\?per_page=)50/, `$1${size}`);
      }),
    grow: changing(random, [
      [1, "upload", upload],
      [1, "comment on", comment],
    ]),
    renumbers: (change: string) => change.startsWith("wipe"),
    change: changing(random, [
      [14, "upload", upload],
      [14, "comment on", comment],
      [
        5,
        "edit",
        on(images, ({ id, description }) =>
          site.edit(id, { description: edited(description) }),
        ),
      ],
      [
        5,
        "retag",
        on(images, ({ id }) => site.retag(id, ["safe", `tag${++made}`])),
      ],
      [
        4,
        "edit comment",
        on(changeable, (one) =>
          site.editMessage(one, { body: edited(one.body) }),
        ),
      ],
      [
        3,
        "hide comment",
        on(changeable, (one) => site.editMessage(one, { hidden: true })),
      ],
      [3, "delete", on(images, ({ id }) => site.remove(id))],
      [
        1,
        "merge",
        on(
          () => images().slice(1),
          ({ id }) => site.merge(id, images()[0].id),
        ),
      ],
      [
        2,
        "restore",
        on(
          () => all().filter((image) => image.deleted),
          ({ id }) => site.restore(id),
        ),
      ],
      [1, "expunge", on(images, ({ id }) => site.expunge(id))],
      [1, "wipe, then upload", () => random.chance(0.5) && wipe()],
    ]),
    served: () => [
      ...images().map(({ id, description, bytes, tags }) => ({
        word: description,
        thread: String(id),
        files: [sha256(bytes)],
        tag: tags.at(-1),
      })),
      ...comments().map(({ body, image }) => ({
        word: body,
        thread: String(image),
        files: [],
        on: postOf(site.images.get(image).description),
      })),
    ],
  };
};

/** By engine: opens a site that changes at random, and says what it serves. */
export const worlds = Object.fromEntries([
  ...[...engines, wakaba].map((one) => [
    one.name,
    (random) => imageboard(one, random),
  ]),
  ...[philomena, twibooru, danbooru].map((one) => [
    one.name,
    (random) => booru(one, random),
  ]),
]);
