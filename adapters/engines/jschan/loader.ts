/**
 * The middle of load.js, for mongosh. Counts are taken afresh and never added
 * to, so a load that was cut short can be run again.
 */
export const merge = `
const board = live("boards").findOne({ _id: uri });
if (!board) refuse("The site has no board /" + uri + "/. Create it first.");

// A document with the same number, time and thread is the same post.
const holderOf = ({ postId }) => live("posts").findOne({ postId, board: uri });
let clashes = 0;
let last = highest;
let latest = new Date(0);
eachStaged("posts", (post) => {
  const held = holderOf(post);
  if (held && !(held.thread === post.thread && sameSecond(held.date, post.date))) clashes += 1;
  last = Math.max(last, post.postId);
  if (post.date > latest) latest = post.date;
});
refuseClashes(clashes, board.sequence_value - 1);
live("boards").updateOne({ _id: uri }, {
  $max: { sequence_value: last + 1, lastPostTimestamp: latest },
  $set: { "settings.early404": false },
});

eachStaged("posts", (post) => {
  const held = holderOf(post);
  if (!held) {
    live("posts").insertOne(post);
    added += 1;
    return;
  }
  const known = new Set(held.backlinks.map((link) => link.postId));
  const links = post.backlinks.filter((link) => !known.has(link.postId));
  if (links.length === 0) return;
  live("posts").updateOne({ _id: held._id }, { $set: { backlinks: [...held.backlinks, ...links] } });
});

let mostReplies = 0;
eachStaged("posts", ({ postId, bumped }) => {
  const replies = live("posts").find({ board: uri, thread: postId }, { "files.filename": 1 }).toArray();
  const replyfiles = replies.reduce((sum, post) => sum + post.files.length, 0);
  live("posts").updateOne({ postId, board: uri }, {
    $set: { replyposts: replies.length, replyfiles },
    $max: { bumped },
  });
  mostReplies = Math.max(mostReplies, replies.length);
}, { thread: null });
live("boards").updateOne({ _id: uri }, {
  $max: {
    "settings.threadLimit": live("posts").countDocuments({ board: uri, thread: null }) + 100,
    "settings.replyLimit": mostReplies + 100,
  },
});

const uses = new Map();
eachStaged("files", ({ _id }) => uses.set(_id, 0));
each(live("posts").find({ "files.0": { $exists: true } }, { "files.filename": 1 }), (post) => {
  for (const { filename } of post.files) {
    if (uses.has(filename)) uses.set(filename, uses.get(filename) + 1);
  }
});
eachStaged("files", ({ _id, exts, size }) => {
  live("files").updateOne({ _id }, {
    $set: { count: uses.get(_id) },
    $addToSet: { exts: { $each: exts } },
    $setOnInsert: { size },
  }, { upsert: true });
});
`;
