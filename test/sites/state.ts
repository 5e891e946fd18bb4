import {
  described,
  liveThreads,
  type Markup,
  type NewPost,
  type SiteBoard,
  type SiteFile,
  type SitePost,
  type SiteThread,
  steppingClock,
} from "./model.ts";

export interface StateOptions {
  markup: Markup;
  /** The site's path, such as `/` or `/forum/`. */
  root: string;
  now?: () => number;
  /** The engine renders a post again when one that it quotes is deleted. */
  rendersAgain?: boolean;
}

/** What an imageboard holds, and all that posters and staff can do to it. */
export const makeState = (options: StateOptions) => {
  const { markup, root, now = steppingClock() } = options;
  const boards = new Map<string, SiteBoard>();
  /** By stamp and by each hash. */
  const uploads = new Map<string, SiteFile[]>();
  const trash = new Map<string, () => void>();
  let lastStamp = 0;

  const must = <A>(found: A | undefined, what: string) => {
    if (found === undefined) throw new Error(`The stand-in has no ${what}.`);
    return found;
  };
  const board = (id: string) => must(boards.get(id), `board ${id}`);
  const find = (id: string, no: number) => boards.get(id)?.posts.get(no);
  const postAt = (id: string, no: number) => must(find(id, no), `post ${no}`);
  const thread = (id: string, no: number) =>
    must(board(id).threads.get(no), `thread ${no}`);

  const addBoard = (id: string, more: Partial<SiteBoard> = {}) => {
    boards.set(id, {
      id,
      title: `Board ${id}`,
      description: `All about ${id}`,
      threads: new Map(),
      posts: new Map(),
      moved: new Map(),
      next: 1,
      changed: now(),
      threadLimit: Infinity,
      catalogLimit: Infinity,
      bumpLimit: Infinity,
      cycleLimit: Infinity,
      settings: {},
      ...more,
    });
    return board(id);
  };

  /** Rewrites the pages. Call it after changing a record by hand. */
  const touch = (id: string, threadNo?: number, time = now()) => {
    const held = board(id);
    // `Last-Modified` has whole seconds, and must differ after every change.
    held.changed = Math.max(time, held.changed + 1000);
    const touched = held.threads.get(threadNo);
    if (touched) touched.changed = held.changed;
  };

  const render = (post: Pick<SitePost, "text" | "board" | "thread">) =>
    markup(post.text, {
      root,
      board: post.board,
      thread: post.thread,
      hasBoard: (id) => boards.has(id),
      find,
    });

  const attach = (post: SitePost, given: NewPost["files"] = []) => {
    lastStamp = Math.max(post.time, lastStamp + 1);
    for (const [at, upload] of given.entries()) {
      const stamp = `${lastStamp}${given.length > 1 ? `-${at}` : ""}`;
      const file = { ...described(upload), stamp, deleted: false, post };
      post.files.push(file);
      for (const key of [stamp, file.md5, file.sha256]) {
        if (!uploads.has(key)) uploads.set(key, []);
        uploads.get(key).push(file);
      }
    }
  };

  const remove = (id: string, no: number) => {
    const held = board(id);
    const post = postAt(id, no);
    const owner = thread(id, post.thread);
    const whole = no === owner.no;
    const gone = whole ? owner.posts : [post];
    if (whole) held.threads.delete(no);
    else owner.posts = owner.posts.filter((other) => other !== post);
    for (const one of gone) held.posts.delete(one.no);
    trash.set(`${id}/${no}`, () => {
      for (const one of gone) held.posts.set(one.no, one);
      if (whole) held.threads.set(no, owner);
      else owner.posts = [...owner.posts, post].sort((a, b) => a.no - b.no);
      touch(id, owner.no);
    });
    touch(id, owner.no);
    return owner;
  };

  /** A new thread, or with `thread` a reply. A board is made on first use. */
  const post = (id: string, given: NewPost = {}) => {
    const held = boards.get(id) ?? addBoard(id);
    const no = held.next++;
    const time = given.time ?? now();
    const made: SitePost = {
      ...given,
      board: id,
      no,
      thread: given.thread ?? no,
      time,
      text: given.text ?? "",
      html: "",
      files: [],
    };
    made.html = given.html ?? render(made);
    attach(made, given.files);
    if (made.thread === no) {
      held.threads.set(no, {
        no,
        posts: [],
        bumped: time,
        sticky: false,
        locked: false,
        cyclic: false,
        bumpLocked: false,
        archived: false,
        changed: time,
      });
    }
    const owner = thread(id, made.thread);
    owner.posts.push(made);
    held.posts.set(no, made);
    const replies = owner.posts.length - 1;
    if (replies > held.bumpLimit && !owner.cyclic) owner.bumpLocked = true;
    if (!owner.bumpLocked && made.email !== "sage") owner.bumped = time;
    while (owner.cyclic && owner.posts.length - 1 > held.cycleLimit)
      remove(id, owner.posts[1].no);
    if (made.thread === no && held.threads.size > held.threadLimit)
      prune(id, held.threadLimit);
    touch(id, owner.no, time);
    return made;
  };

  /** Drops the threads beyond the first `keep`; by default, the last one. */
  const prune = (id: string, keep = -1) => {
    for (const { no } of liveThreads(board(id)).slice(keep)) remove(id, no);
  };

  const setFlags = (id: string, no: number, flags: Partial<SiteThread>) => {
    Object.assign(thread(id, no), flags);
    touch(id, no);
  };

  return {
    boards,
    board,
    thread,
    find,
    addBoard,
    touch,
    post,
    prune,
    setFlags,
    now,
    /** A file that some post still shows, by its stamp or either hash. */
    upload: (key: string) =>
      uploads
        .get(key)
        ?.find(
          ({ deleted, post }) => !deleted && find(post.board, post.no) === post,
        ),
    sage: (id: string, given: NewPost) => post(id, { ...given, email: "sage" }),
    /** Changes any of a post's fields but its files. */
    edit: (id: string, no: number, change: Omit<NewPost, "files">) => {
      const held = Object.assign(postAt(id, no), change);
      if (change.text !== undefined) {
        held.html = change.html ?? render(held);
        held.edited = now();
      }
      touch(id, held.thread);
    },
    /** On an opening post, it takes the thread along. */
    deletePost: (id: string, no: number) => {
      const owner = remove(id, no);
      if (!options.rendersAgain) return;
      for (const other of owner.posts) {
        if (other.text.includes(`>>${no}`)) other.html = render(other);
      }
    },
    deleteThread: (id: string, no: number) =>
      void remove(id, thread(id, no).no),
    deleteFile: (id: string, no: number, position = 0) => {
      const held = postAt(id, no);
      held.files[position].deleted = true;
      touch(id, held.thread);
    },
    /** Brings back a deleted post or thread. */
    restore: (id: string, no: number) =>
      must(trash.get(`${id}/${no}`), `deleted post ${no}`)(),
    /** Takes a thread off the catalog, and goes on serving it. */
    archive: (id: string, no: number) => setFlags(id, no, { archived: true }),
    /** Moves a thread to another board, and gives its number there. */
    move: (id: string, no: number, to: string) => {
      let target: number | undefined;
      for (const one of remove(id, no).posts) {
        const files = one.files.filter((file) => !file.deleted);
        target = post(to, { ...one, files, thread: target }).thread;
      }
      board(id).moved.set(no, { board: to, no: target });
      return target;
    },
    /** Empties a board, which then uses its numbers again. */
    wipe: (id: string) => {
      const held = board(id);
      held.threads.clear();
      held.posts.clear();
      held.next = 1;
      touch(id);
    },
  };
};

export type SiteState = ReturnType<typeof makeState>;
