// node bare-download.js <file of addresses>
// The least that Node can do with a durable store: download, hash, and sync
// and rename in groups. It reads no thread and keeps no record.
import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { Agent, get } from "node:http";
import { promisify } from "node:util";

const urls = fs.readFileSync(process.argv[2], "utf8").split("\n");
const agent = new Agent({ keepAlive: true, maxSockets: 8 });

const download = (url) =>
  new Promise((resolve, reject) => {
    get(url, { agent }, (reply) => {
      const chunks = [];
      reply.on("data", (chunk) => chunks.push(chunk));
      reply.on("end", () => resolve(Buffer.concat(chunks)));
    }).on("error", reject);
  });

const sync = async (path) => {
  const file = fs.openSync(path, "r");
  await promisify(fs.fsync)(file);
  fs.closeSync(file);
};

const place = async (hashes) => {
  await Promise.all(hashes.map(sync));
  const folders = new Set(["out"]);
  for (const hash of hashes) {
    const above = `out/${hash.slice(0, 2)}`;
    const folder = `${above}/${hash.slice(2, 4)}`;
    fs.mkdirSync(folder, { recursive: true });
    fs.renameSync(hash, `${folder}/${hash}`);
    folders.add(above).add(folder);
  }
  await Promise.all([...folders].map(sync));
};

const written = [];
const placing = [];

const lane = async () => {
  while (urls.length > 0) {
    const bytes = await download(urls.pop());
    const [hash] = ["sha256", "md5"].map((kind) =>
      createHash(kind).update(bytes).digest("hex"),
    );
    fs.writeFileSync(hash, bytes);
    if (written.push(hash) === 100) placing.push(place(written.splice(0)));
  }
};

await Promise.all(Array.from({ length: 24 }, lane));
await Promise.all([...placing, place(written)]);
