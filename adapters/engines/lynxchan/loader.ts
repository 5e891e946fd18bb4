/**
 * The middle of load.js, for mongosh. Counts are taken afresh and never added
 * to, so a load that was cut short can be run again.
 */
export const merge = `
const board = live("boards").findOne({ boardUri: uri });
if (!board) refuse("The site has no board /" + uri + "/. Create it first.");

// A document with the same number, time and thread is the same post.
const kinds = [["threads", "threadId"], ["posts", "postId"]];
const holderOf = (number) =>
  live("threads").findOne({ boardUri: uri, threadId: number }) ||
  live("posts").findOne({ boardUri: uri, postId: number });
let clashes = 0;
for (const [name, key] of kinds) {
  eachStaged(name, (post) => {
    const held = holderOf(post[key]);
    const same = held && held.threadId === post.threadId &&
      held.postId === post.postId && sameSecond(held.creation, post.creation);
    if (held && !same) clashes += 1;
  });
}
refuseClashes(clashes, board.lastPostId || 0);
live("boards").updateOne({ boardUri: uri }, { $max: { lastPostId: highest } });

// The site may hold the same bytes under another extension, which then stands.
const uses = new Map();
const paths = new Map();
eachStaged("uploadReferences", (reference) => {
  const { sha256 } = reference;
  const held = live("uploadReferences").findOne({ sha256 });
  uses.set(sha256, 0);
  if (!held) live("uploadReferences").insertOne(reference);
  else if (held.extension !== reference.extension) {
    paths.set(sha256, "/.media/" + sha256 + (held.extension ? "." + held.extension : ""));
  }
});
eachStaged("fs.files", (file) => {
  const { sha256 } = file.metadata;
  const isThumb = file.filename.startsWith("/.media/t_");
  if (!isThumb) file.filename = paths.get(sha256) || file.filename;
  if (!live("fs.files").findOne({ filename: file.filename })) live("fs.files").insertOne(file);
  if (isThumb) live("uploadReferences").updateOne({ sha256 }, { $set: { hasThumb: true } });
});

for (const [name, key] of kinds) {
  eachStaged(name, (post) => {
    if (holderOf(post[key])) return;
    for (const file of post.files || []) file.path = paths.get(file.sha256) || file.path;
    if (post[key] > highest) {
      live("boards").updateOne({ boardUri: uri }, { $max: { lastPostId: post[key] } });
    }
    live(name).insertOne(post);
    added += 1;
  });
}

const caches = {
  innerCache: 1, outerCache: 1, previewCache: 1, clearCache: 1, alternativeCaches: 1,
  hashedCache: 1, previewHashedCache: 1, outerHashedCache: 1, outerClearCache: 1,
};
eachStaged("threads", ({ threadId, lastBump }) => {
  const thread = { boardUri: uri, threadId };
  const replies = live("posts").find({ ...thread, trash: { $ne: true } }).sort({ creation: 1 }).toArray();
  live("threads").updateOne(thread, {
    $set: {
      postCount: replies.length,
      fileCount: replies.reduce((sum, post) => sum + (post.files || []).length, 0),
      latestPosts: replies.slice(-5).map((post) => post.postId),
    },
    $max: { lastBump },
    $unset: caches,
  });
});
const listed = { boardUri: uri, archived: { $ne: true }, trash: { $ne: true } };
const order = live("threads").find(listed, { _id: 1 }).sort({ pinned: -1, lastBump: -1 }).toArray();
for (const [place, { _id }] of order.entries()) {
  live("threads").updateOne({ _id }, { $set: { page: Math.floor(place / 10) + 1 } });
}
live("boards").updateOne({ boardUri: uri }, { $set: { threadCount: order.length } });

for (const [name] of kinds) {
  each(live(name).find({ "files.0": { $exists: true } }, { "files.sha256": 1 }), (post) => {
    for (const { sha256 } of post.files) {
      if (uses.has(sha256)) uses.set(sha256, uses.get(sha256) + 1);
    }
  });
}
for (const [sha256, references] of uses) {
  live("uploadReferences").updateOne({ sha256 }, { $set: { references } });
}
`;
