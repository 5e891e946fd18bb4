import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { createServer } from "node:net";
import { join } from "node:path";
import { buffer, text } from "node:stream/consumers";
import { EJSON, ObjectId } from "bson";
import { onTestFinished } from "vitest";
import { picture } from "../../../../cli/demo/picture.ts";
import { serve } from "../../../support/server.ts";
import { sha256 } from "./exported.ts";
import { engineFolder } from "./installing.ts";
import { mongoDatabase } from "./mongo-shell.ts";

export const hills = sha256(picture(1));
const theirs = new Date(Date.UTC(2024, 0, 1));

/** A site whose own first post, on `board`, has a file that the bundle has too. */
export const sites = {
  lynxchan: (board: string) => ({
    witnessedReleases: [{ active: true }],
    users: [{ login: "root", globalRole: 0 }, { login: "ann" }],
    boards: ["b", "own"].map((boardUri) => ({
      boardUri,
      lastPostId: Number(boardUri === board),
      maxThreadCount: 1,
      settings: ["early404", "allowCode"],
    })),
    threads: [
      {
        _id: new ObjectId(),
        boardUri: board,
        threadId: 1,
        creation: theirs,
        lastBump: theirs,
        pinned: false,
        message: "theirs",
        files: [{ sha256: hills, path: `/.media/${hills}` }],
      },
    ],
    uploadReferences: [{ sha256: hills, references: 1, extension: null }],
    "fs.files": [{ _id: new ObjectId(), filename: `/.media/${hills}` }],
  }),
  jschan: (board: string) => ({
    globalsettings: [
      {
        _id: "globalsettings",
        globalLimits: {
          threadLimit: { max: 200 },
          replyLimit: { max: 1000 },
          fieldLength: { boardname: 50, description: 100 },
        },
        boardDefaults: { early404: true, threadLimit: 2, replyLimit: 1000 },
      },
    ],
    accounts: [{ _id: "admin" }, { _id: "ann" }],
    roles: [{ name: "BOARD_OWNER_DEFAULTS", permissions: "bits" }],
    boards: ["b", "own"].map((_id) => ({
      _id,
      owner: "admin",
      sequence_value: _id === board ? 2 : 1,
      lastPostTimestamp: null,
      settings: { early404: true, threadLimit: 1, replyLimit: 1000 },
    })),
    posts: [
      {
        _id: new ObjectId(),
        board,
        postId: 1,
        thread: null,
        date: theirs,
        message: "theirs",
        files: [{ filename: `${hills}.png` }],
      },
    ],
    files: [{ _id: `${hills}.png`, count: 1, exts: [".jpg"], size: 1 }],
  }),
};

/** The packages of an engine that install.sh uses. They ask the test's server. */
const packages = (port: string) => {
  const ask = `const { EJSON, ObjectId } = require(${JSON.stringify(createRequire(import.meta.url).resolve("bson"))});
const ask = (port, ...call) => new Promise((resolve, reject) =>
  require("http").request({ host: "127.0.0.1", port, method: "POST" }, async (reply) =>
    resolve(EJSON.parse(await require("stream/consumers").text(reply))[0])).on("error", reject).end(EJSON.stringify(call)));`;
  return {
    "node_modules/mongodb/index.js": `${ask}
const collection = (port, name) => ({
  ...Object.fromEntries(["findOne", "countDocuments", "insertOne", "updateOne"].map((method) =>
    [method, (...given) => ask(port, name, method, ...given)])),
  find: (filter) => {
    let order = {}, found;
    const toArray = async () => (found ??= await ask(port, name, "find", filter, order));
    const cursor = { toArray, sort: (by) => (order = by) && cursor, hasNext: async () => (await toArray()).length > 0, next: () => found.shift() };
    return cursor;
  },
});
exports.ObjectId = ObjectId;
exports.MongoClient = function (url) {
  const { port } = new URL(url);
  return { connect: () => ask(port, "", "countDocuments", {}), db: (db) => ({ collection: (name) => collection(port, db === "site" ? name : "") }) };
};`,
    "node_modules/ioredis/index.js": `${ask}
module.exports = function () {
  return Object.fromEntries(["on", "connect", "ping", "publish", "del", "exists", "sadd"].map((method) =>
    [method, (first) => ask(${port}, "redis", method, String(first))]));
};`,
  };
};

/**
 * An installed and running engine, as far as install.sh meets it. `told` has
 * what it was told of its caches, each with the number of posts at that time.
 */
export const installedSite = async (engine: string, settings = {}) => {
  const database = mongoDatabase(sites[engine]("own"));
  const told: string[] = [];
  const tell = (what) =>
    told.push(`${what} ${database.data.posts?.length ?? 0}`);
  const server = await serve(async (request, response) => {
    if (request.method === "GET") return response.end();
    const [name, method, ...given] = EJSON.parse(await text(request));
    const collection = database.getCollection(name);
    const answer =
      name === "redis"
        ? tell(`${method} ${given[0]}`)
        : method === "find"
          ? collection.find(given[0]).sort(given[1]).toArray()
          : collection[method](...given);
    response.end(EJSON.stringify([answer]));
  });
  const { port } = new URL(server.url);
  const site = { database, told, server };
  if (engine === "jschan") {
    const secrets = {
      dbURL: `mongodb://${server.host}/`,
      dbName: "site",
      port,
    };
    const folder = engineFolder({
      ...packages(port),
      "configs/secrets.js": `module.exports = ${JSON.stringify(secrets)};`,
      "configs/nginx/snippets/jschan_common_routes.conf": "(png|webp|txt)",
      "static/html/b/index.html": "stale",
    });
    return { ...site, folder, top: folder };
  }
  const stock = {
    maxThreadCount: 50,
    fileLimit: 1000,
    autoSageLimit: 500,
    pageSize: 10,
  };
  const files = {
    ...packages(port),
    "media/.keep": "",
    "data/defaultSettings.json": JSON.stringify({
      ...stock,
      address: "0.0.0.0",
    }),
    "settings/db.json": JSON.stringify({
      address: "127.0.0.1",
      port,
      db: "site",
    }),
    "settings/general.json": JSON.stringify({
      port,
      tempDirectory: "media",
      ...settings,
    }),
  };
  const top = engineFolder(
    Object.fromEntries(
      Object.entries(files).map(([path, text]) => [`src/be/${path}`, text]),
    ),
  );
  const folder = join(top, "src/be");
  const general = join(folder, "settings/general.json");
  const tasks = createServer(async (socket) => {
    for (let frames = await buffer(socket); frames.length > 0; ) {
      const task = JSON.parse(String(frames.subarray(5, frames.readInt32BE())));
      frames = frames.subarray(frames.readInt32BE());
      tell(Object.keys(task.message ?? {})[0] ?? task.type);
      if (task.type !== "maintenance") continue;
      const taken = JSON.parse(readFileSync(general, "utf8"));
      writeFileSync(
        general,
        JSON.stringify({ ...taken, maintenance: task.value }),
      );
    }
  }).listen(join(folder, "media/unix.socket"));
  await once(tasks, "listening");
  onTestFinished(() => void tasks.close());
  return { ...site, folder, top, tasks };
};
