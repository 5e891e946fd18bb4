// Usage: BUMP_TEST_S3=<folder with s3rver> npx tsx test/bench/workers.ts [files=192]
// Mirrors files of 256 KB from four origins that send 256 KB a second on each
// connection, with 1, 2 and 4 workers of 8 jobs, and then with none.
// It needs redis-server, and `npm run build` first.
import { randomBytes } from "node:crypto";
import { setTimeout } from "node:timers/promises";
import { vichan } from "../sites/engines.ts";
import { listenSite } from "../sites/site.ts";
import { withPool } from "./pool-rig.ts";

const [files = 192] = process.argv.slice(2).map(Number);
const [size, slices, jobs, concurrency] = [256 << 10, 8, 8, 16];

const origins = await Promise.all([1, 2, 3, 4].map(() => listenSite(vichan)));
for (let at = 0; at < files; at++) {
  const file = { name: `${at}.bin`, bytes: Buffer.from(`File ${at}`) };
  origins[at % origins.length].post("b", { files: [file] });
}
let began: number | undefined;
for (const origin of origins) {
  origin.intercept = async ({ url }, response) => {
    if (!url.endsWith(".bin")) return;
    began ??= performance.now();
    response.writeHead(200, { "content-length": size });
    for (let slice = 0; slice < slices; slice++) {
      await setTimeout(1000 / slices);
      response.write(randomBytes(size / slices));
    }
    response.end();
    return true;
  };
}
const sites = Object.fromEntries(
  origins.map(({ url }, at) => [
    `s${at}`,
    { url, engine: "vichan", boards: ["b"], rate: 0, concurrency },
  ]),
);

const timeMirror = async ({ bump }) => {
  began = undefined;
  await bump("mirror", ...Object.keys(sites));
  return (performance.now() - began) / 1000;
};

console.log("workers  downloads at once  seconds  files/s  MB/s");
for (const workers of [1, 2, 4, 0]) {
  const seconds = await withPool(workers, sites, timeMirror, jobs);
  console.log(
    [
      String(workers || "none").padEnd(7),
      String(workers * jobs || origins.length * concurrency).padEnd(17),
      seconds.toFixed(1).padEnd(7),
      (files / seconds).toFixed(1).padEnd(7),
      ((files * size) / 2 ** 20 / seconds).toFixed(1),
    ].join("  "),
  );
}
await Promise.all(origins.map((origin) => origin.close()));
