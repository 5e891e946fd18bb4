// node bare-download.js <file of addresses>
// The least that Node can do with a durable store: download, hash, sync and
// rename. It reads no thread and keeps no record.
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

const sync = async (file, call = fs.fsync) => {
  await promisify(call)(file);
  fs.closeSync(file);
};

const lane = async (_, name) => {
  while (urls.length > 0) {
    const bytes = await download(urls.pop());
    const [hash] = ["sha256", "md5"].map((kind) =>
      createHash(kind).update(bytes).digest("hex"),
    );
    const file = fs.openSync(`draft-${name}`, "w");
    fs.writeFileSync(file, bytes);
    await sync(file, fs.fdatasync);
    const above = `out/${hash.slice(0, 2)}`;
    const folder = `${above}/${hash.slice(2, 4)}`;
    const changed = [folder, above, ...(fs.existsSync(above) ? [] : ["out"])];
    fs.mkdirSync(folder, { recursive: true });
    fs.renameSync(`draft-${name}`, `${folder}/${hash}`);
    await Promise.all(changed.map((path) => sync(fs.openSync(path, "r"))));
  }
};

await Promise.all(Array.from({ length: 24 }, lane));
