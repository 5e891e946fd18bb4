/** LynxChan's part of load.js. */
export const loader = `
const listedOn = (boardUri) => ({ boardUri, archived: { $ne: true }, trash: { $ne: true } });
const setOn = (board, what, values) =>
  change(board.name + "'s " + what, () => live("boards").updateOne({ boardUri: board.uri }, { $set: values }));
const caches = {
  innerCache: 1, outerCache: 1, previewCache: 1, clearCache: 1, alternativeCaches: 1,
  hashedCache: 1, previewHashedCache: 1, outerHashedCache: 1, outerClearCache: 1,
};
// The site may hold the same bytes under another extension, which then stands.
const paths = new Map();
const eachReference = (visit) => eachUsed("uploadReferences", ({ sha256 }) => sha256, visit);
const eachFile = (visit) => eachUsed("fs.files", ({ metadata }) => metadata.sha256, visit);

const engine = {
  posts: [["threads", true], ["posts", false]],
  files: { collection: "uploadReferences", key: "sha256", count: "references", inPost: "sha256" },
  placeOf: ({ boardUri, postId, threadId, creation }) =>
    ({ uri: boardUri, number: postId || threadId, thread: threadId, time: creation.getTime() }),
  holderOf: async (boardUri, number) =>
    (await live("posts").findOne({ boardUri, postId: number })) || live("threads").findOne({ boardUri, threadId: number }),
  findBoard: (boardUri) => live("boards").findOne({ boardUri }),
  counterOf: (board) => board.lastPostId || 0,
  threadsOn: (uri) => live("threads").countDocuments(listedOn(uri)),
  reserve: async (boardUri, seen, highest) => {
    const untaken = { boardUri, lastPostId: { $not: { $gt: seen } } };
    const result = await live("boards").updateOne(untaken, { $max: { lastPostId: highest } });
    return result.matchedCount > 0;
  },

  findOwner: async (login) => {
    const user = await live("users").findOne(login ? { login } : { globalRole: 0 });
    return user && user.login;
  },
  newBoard: ({ uri, title, description, salt }, owner) => ({
    boardUri: uri, boardName: title, boardDescription: description, owner, ipSalt: salt,
    settings: ["disableIds"], uniqueIps: 0, lastPostId: 0, captchaMode: 0, postsPerHour: 0,
  }),
  addBoard: async (board) => {
    await live("users").updateOne({ login: board.owner }, { $addToSet: { ownedBoards: { $each: [board.boardUri] } } });
    await live("boards").insertOne(board);
  },

  // The next new thread deletes every thread beyond the lower of the site's limit and the board's.
  checkLimits: async (growing) => {
    const gaining = growing.filter(({ freshThreads }) => freshThreads > 0);
    for (const board of gaining) {
      const { maxThreadCount: limit, settings = [] } = board.held;
      const maxThreadCount = board.total + room;
      if (limit && limit <= board.total) setOn(board, "maxThreadCount: " + limit + " becomes " + maxThreadCount, { maxThreadCount });
      if (settings.includes("early404")) {
        setOn(board, "early404: true becomes false", { settings: settings.filter((name) => name !== "early404") });
      }
    }
    // The site's settings are in a file, which only install.sh reads.
    const site = host.settings;
    if (!site) return;
    const fit = (name, needed) => {
      if (site[name] <= needed) raiseSiteLimit(name, site[name], needed, (value) => host.set(name, value));
    };
    fit("maxThreadCount", Math.max(0, ...gaining.map(({ total }) => total)));
    let freshFiles = 0;
    await eachReference(async ({ sha256 }) => {
      if (!(await live("uploadReferences").findOne({ sha256 }))) freshFiles += 1;
    });
    if (freshFiles > 0) fit("fileLimit", freshFiles + (await live("uploadReferences").countDocuments({})));
    for (const { uri, name, held, mostReplies } of growing) {
      if ([site.overboard, site.sfwOverboard].includes(uri)) {
        obstacles.push(name + " is the site's overboard. Export again with --rename.");
      }
      const limit = Math.min(site.autoSageLimit, held.autoSageLimit || Infinity);
      if (mostReplies < limit) continue;
      notes.push(name + " has a thread of " + mostReplies + " replies. Beyond autoSageLimit, " + limit +
        ", a thread stops bumping, and a cyclic one is cut at its next reply.");
    }
  },

  namesOnDisk: async () => {
    const names = new Set();
    await eachFile(({ _id }) => names.add(String(_id)));
    return names;
  },
  addFiles: async () => {
    await eachReference(async (reference) => {
      const { sha256 } = reference;
      const held = await live("uploadReferences").findOne({ sha256 });
      if (!held) return live("uploadReferences").insertOne(reference);
      const path = "/.media/" + sha256 + (held.extension ? "." + held.extension : "");
      if (held.extension !== reference.extension && (await live("fs.files").findOne({ filename: path }))) paths.set(sha256, path);
    });
    // Each is there under the bundle's name too, since the redirects lead to that.
    await eachFile(async (file) => {
      const { filename, metadata: { sha256 } } = file;
      if (!(await live("fs.files").findOne({ filename }))) await live("fs.files").insertOne(file);
      if (filename.startsWith("/.media/t_")) await live("uploadReferences").updateOne({ sha256 }, { $set: { hasThumb: true } });
    });
  },
  asStored: (post, { held }) => {
    for (const file of post.files || []) file.path = paths.get(file.sha256) || file.path;
    return !post.postId && (held.specialSettings || []).includes("sfw") ? { ...post, sfw: true } : post;
  },
  update: async (held, { boardUri, threadId, postId, lastBump }) => {
    if (postId) return;
    const replies = await live("posts").find({ boardUri, threadId, trash: { $ne: true } }).sort({ creation: 1 }).toArray();
    await live("threads").updateOne({ _id: held._id }, {
      $set: {
        postCount: replies.length,
        fileCount: replies.reduce((sum, post) => sum + (post.files || []).length, 0),
        latestPosts: replies.slice(-5).map((post) => post.postId),
      },
      $max: { lastBump },
      $unset: caches,
    });
  },
  updateBoard: async ({ uri }) => {
    const pageSize = host.settings ? host.settings.pageSize : 10;
    const order = await live("threads").find(listedOn(uri), { _id: 1 }).sort({ pinned: -1, lastBump: -1 }).toArray();
    for (const [place, { _id }] of order.entries()) {
      await live("threads").updateOne({ _id }, { $set: { page: Math.floor(place / pageSize) + 1 } });
    }
    await live("boards").updateOne({ boardUri: uri }, { $set: { threadCount: order.length } });
  },
};
`;
