/** What an engine's part of install.cjs may use. */
const opening = `// Run by install.sh, in the engine's folder and with the engine's own packages.
"use strict";
const fs = require("fs");
const http = require("http");
const path = require("path");
const vm = require("vm");

const { env } = process;
if (env.BUMP_BECOME) {
  const [uid, gid] = env.BUMP_BECOME.split(":").map(Number);
  try {
    process.initgroups(uid, gid);
  } catch {
    process.setgroups([gid]);
  }
  process.setgid(gid);
  process.setuid(uid);
}

const inBundle = (name) => path.join(__dirname, name);
const readJson = (file) => JSON.parse(fs.readFileSync(file, "utf8"));
const ofEngine = require("module").createRequire(path.resolve("package.json"));
const refuse = (why) => {
  throw new Error(why + " Nothing was changed.");
};

/** The status of a page of the running engine; nothing if it does not answer. */
const statusOf = (page) =>
  new Promise((resolve) => {
    const asked = http.get({ ...engine.address(), path: page, agent: false, timeout: 30000 }, (reply) => {
      resolve(reply.statusCode);
      reply.resume();
    });
    asked.on("timeout", () => asked.destroy()).on("error", () => resolve());
  });
`;

const closing = String.raw`
function* filesBelow(folder) {
  for (const entry of fs.existsSync(folder) ? fs.readdirSync(folder, { withFileTypes: true }) : []) {
    const file = path.join(folder, entry.name);
    if (entry.isDirectory()) yield* filesBelow(file);
    else yield file;
  }
}
const placeOf = (file) => path.relative(inBundle("site"), file);

/** The files of these names that the site lacks, once it is sure that they can be copied. */
const checkFiles = ({ media }, names) => {
  const all = [...filesBelow(inBundle("site"))];
  const bytesIn = (files) => files.reduce((sum, file) => sum + fs.statSync(file).size, 0);
  if (all.length < media.files || bytesIn(all) < media.bytes) {
    refuse("The bundle's folder site/ is not whole. Copy the bundle to this host again.");
  }
  const absent = all.filter((file) => names.has(path.parse(file).name) && !fs.existsSync(placeOf(file)));
  const bytes = bytesIn(absent);
  for (let place of new Set([...absent.map((file) => path.dirname(placeOf(file))), ...engine.writes])) {
    while (!fs.existsSync(place)) place = path.dirname(place);
    try {
      fs.accessSync(place, fs.constants.W_OK);
    } catch {
      refuse("User " + process.getuid() + " cannot write to " + path.resolve(place) + ". Mend that, or name the site's user with --user.");
    }
  }
  const disk = fs.statfsSync && fs.statfsSync(fs.existsSync(engine.media) ? engine.media : ".");
  if (disk && disk.bavail * disk.bsize < bytes) refuse("The site's disk lacks room for " + Math.ceil(bytes / 1e6) + " MB. Make some.");
  return absent;
};

/** A file appears whole or not at all, and replaces none of the site's. */
const copy = (file) => {
  const place = placeOf(file);
  if (fs.existsSync(place)) return;
  fs.mkdirSync(path.dirname(place), { recursive: true });
  fs.copyFileSync(file, place + ".part");
  fs.chmodSync(place + ".part", 0o644);
  fs.renameSync(place + ".part", place);
};

/** A cursor over a file of Extended JSON. A line that is cut short counts as none. */
const documentsIn = (name, { ObjectId }) => {
  const revive = (_, value) => {
    if (value === null || typeof value !== "object") return value;
    if (value.$oid) return new ObjectId(value.$oid);
    if (value.$date) return new Date(value.$date);
    return value.$numberDouble ? Number(value.$numberDouble) : value;
  };
  async function* read() {
    if (!fs.existsSync(inBundle(name + ".json"))) return;
    let rest = "";
    for await (const text of fs.createReadStream(inBundle(name + ".json"), "utf8")) {
      const lines = (rest + text).split("\n");
      rest = lines.pop();
      for (const line of lines) yield JSON.parse(line, revive);
    }
  }
  const documents = read();
  let last;
  return { hasNext: async () => !(last = await documents.next()).done, next: () => last.value };
};

/** The driver's collection, with mongosh's way to name the fields that are wanted. */
const shellCollection = (collection) =>
  Object.assign(Object.create(collection), {
    find: (filter, projection) => collection.find(filter, { projection }),
  });

const checkPages = async ({ boards }, database) => {
  for (const { uri } of boards.filter(({ threads }) => threads > 0)) {
    const page = await engine.newestPage(database, uri);
    const status = page && (await statusOf(page));
    if (page && status === undefined) return "The engine is not running. It shows the posts once it is started.";
    if (status === 404 || status === 500) {
      throw new Error("The posts are loaded, but the engine answers " + page + " with " + status + ". Restart it, and run this again.");
    }
  }
  return "Done.";
};

const install = async () => {
  const facts = readJson(inBundle("bundle.json"));
  const driver = ofEngine("mongodb");
  const own = engine.database();
  const url = env.BUMP_DATABASE || own.url;
  const client = new driver.MongoClient(url, { serverSelectionTimeoutMS: 10000 });
  await client.connect().catch(({ message }) =>
    refuse("The database cannot be reached (" + message + "). Start it, or name it with --database."));
  const named = env.BUMP_DATABASE && /^[^/]*\/\/[^/]*\/([^?]+)/.exec(url);
  const database = client.db(named ? decodeURIComponent(named[1]) : own.name);
  await engine.open(database, facts);
  let absent = [];
  const dryRun = Boolean(env.BUMP_DRY_RUN);
  await vm.runInThisContext(
    "(db, print, installer) => {return (\n" + fs.readFileSync(inBundle("load.js"), "utf8").replace(/;\s*$/, "") + ")}",
  )({ getCollection: (name) => shellCollection(database.collection(name)) }, console.log, {
    ...engine.host,
    dryRun,
    owner: env.BUMP_OWNER,
    raisesLimits: Boolean(env.BUMP_RAISE_LIMITS),
    staged: (name) => documentsIn(name, driver),
    remedy: "Copy the bundle to this host again.",
    refresh: () => engine.refresh(database, facts),
    checkFiles: (names) => (absent = checkFiles(facts, names)),
    copyFiles: () => absent.forEach(copy),
  });
  console.log((dryRun ? "Would copy " : "Copied ") + absent.length + " files.");
  for (const note of engine.notes(absent)) console.log(note);
  if (dryRun) return "Nothing stands in the way, and nothing was changed.";
  const lost = absent.find((file) => !fs.existsSync(placeOf(file)));
  if (lost) throw new Error(placeOf(lost) + " has gone from the site during the load. Run this again.");
  return checkPages(facts, database);
};

// The engine's connections would keep the process alive.
install().then(
  (verdict) => process.stdout.write(verdict + "\n", () => process.exit(0)),
  ({ message }) => process.stderr.write("install.sh: " + message + "\n", () => process.exit(1)),
);
`;

/** The install.cjs round `engine`, a script that defines the object of that name. */
export const nodeScript = (engine: string): string =>
  opening + engine + closing;
