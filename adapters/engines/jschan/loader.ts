/** jschan's part of load.js. */
export const loader = `
const site = await live("globalsettings").findOne({ _id: "globalsettings" });
const setOn = (board, name, value) =>
  change(board.name + "'s " + name + ": " + board.held.settings[name] + " becomes " + value, () =>
    live("boards").updateOne({ _id: board.uri }, { $set: { ["settings." + name]: value } }));

// A board whose limit is above the site's cannot save its settings.
const fitLimit = (name, growing, neededOn) => {
  const tight = growing.filter((board) => board.held.settings[name] <= neededOn(board));
  const most = Math.max(0, ...tight.map(neededOn));
  let { max } = site.globalLimits[name];
  if (most >= max) {
    raiseSiteLimit("highest " + name, max, most, (value) =>
      live("globalsettings").updateOne({ _id: site._id }, { $set: { ["globalLimits." + name + ".max"]: value } }));
    max = most + room;
  }
  for (const board of tight) setOn(board, name, Math.min(neededOn(board) + room, max));
};

const engine = {
  posts: [["posts", true], ["posts", false]],
  files: { collection: "files", key: "_id", count: "count", inPost: "filename" },
  placeOf: ({ board, postId, thread, date }) =>
    ({ uri: board, number: postId, thread: thread || postId, time: date.getTime() }),
  holderOf: (board, postId) => live("posts").findOne({ postId, board }),
  findBoard: (uri) => live("boards").findOne({ _id: uri }),
  counterOf: (board) => board.sequence_value - 1,
  threadsOn: (board) => live("posts").countDocuments({ board, thread: null }),
  reserve: async (uri, seen, highest) => {
    const untaken = { _id: uri, sequence_value: { $lte: seen + 1 } };
    const result = await live("boards").updateOne(untaken, { $max: { sequence_value: highest + 1 } });
    return result.matchedCount > 0;
  },

  findOwner: async (name) => {
    const account = await live("accounts").findOne({ _id: (name || "admin").toLowerCase() });
    return account && account._id;
  },
  newBoard: async ({ uri, title, description }, owner) => {
    const { permissions } = await live("roles").findOne({ name: "BOARD_OWNER_DEFAULTS" });
    const lengths = site.globalLimits.fieldLength;
    const cut = (text, length) => text.slice(0, length).replace(/[\\ud800-\\udbff]$/, "");
    return {
      _id: uri, owner, tags: [], banners: [], flags: {}, assets: [], webring: false,
      sequence_value: 1, pph: 0, ppd: 0, ips: 0, lastPostTimestamp: null,
      staff: { [owner]: { permissions, addedDate: new Date() } },
      settings: {
        ...site.boardDefaults,
        name: cut(title, lengths.boardname),
        description: cut(description, lengths.description),
      },
    };
  },
  addBoard: async (board) => {
    await live("accounts").updateOne({ _id: board.owner }, { $addToSet: { ownedBoards: { $each: [board._id] } } });
    await live("boards").insertOne(board);
  },

  // The next new thread deletes every thread beyond the limit, and the next
  // reply cuts a cyclic thread to its limit.
  checkLimits: (growing) => {
    const gaining = growing.filter(({ freshThreads }) => freshThreads > 0);
    fitLimit("threadLimit", gaining, (board) => board.total);
    fitLimit("replyLimit", growing, (board) => board.mostReplies - 1);
    for (const board of gaining) if (board.held.settings.early404) setOn(board, "early404", false);
  },

  namesOnDisk: () => new Set([...uses].filter(([, count]) => count > 0).map(([name]) => name.split(".")[0])),
  addFiles: () =>
    eachUsed("files", ({ _id }) => _id, ({ _id, count, exts, size }) =>
      live("files").updateOne({ _id }, { $addToSet: { exts: { $each: exts } }, $setOnInsert: { count, size } }, { upsert: true })),
  asStored: (post) => post,
  update: async (held, post) => {
    if (held.thread !== post.thread) return;
    const known = new Set(held.backlinks.map((link) => link.postId));
    const links = post.backlinks.filter((link) => !known.has(link.postId));
    if (links.length > 0) {
      await live("posts").updateOne({ _id: held._id }, { $set: { backlinks: [...held.backlinks, ...links] } });
    }
    if (post.thread !== null) return;
    const replies = await live("posts").find({ board: post.board, thread: post.postId }, { "files.filename": 1, date: 1 }).toArray();
    const replyfiles = replies.reduce((sum, reply) => sum + reply.files.length, 0);
    await live("posts").updateOne({ _id: held._id }, {
      $set: { replyposts: replies.length, replyfiles },
      $max: { bumped: post.bumped },
    });
    const lastPostTimestamp = replies.reduce((last, { date }) => (date > last ? date : last), post.date);
    await live("boards").updateOne({ _id: post.board }, { $max: { lastPostTimestamp } });
  },
  updateBoard: () => {},
};
`;
