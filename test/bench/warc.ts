// npm run build && npx tsx test/bench/warc.ts [--file KB] [gigabytes...]
// Peak memory and time of importing a WARC of threads, each with 50 replies and one file.

import { randomBytes } from "node:crypto";
import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { picture } from "../../cli/demo/picture.ts";
import { record, threadJson } from "../core/import/captures/crawls.ts";
import { inScratch, measure } from "./measure.ts";

const { values, positionals } = parseArgs({
  options: { file: { type: "string", default: "4096" } },
  allowPositionals: true,
});
const sizes = positionals.length > 0 ? positionals.map(Number) : [1, 5];
const noise = randomBytes(Number(values.file) << 10);
const at = "https://chan.example/b/";

for (const gigabytes of sizes) {
  await inScratch(async (folder) => {
    const path = join(folder, "crawl.warc");
    const threads = Math.ceil((gigabytes * 2 ** 30) / noise.length);
    for (let no = 1; no <= threads * 51; no += 51) {
      const replies = Array.from({ length: 50 }, (_, more) => no + 1 + more);
      const bytes = Buffer.concat([picture(1), Buffer.from(`${no}`), noise]);
      const headers = { "Content-Type": "image/png" };
      appendFileSync(path, record(`${at}src/${no}.png`, bytes, { headers }));
      appendFileSync(
        path,
        record(`${at}res/${no}.json`, threadJson(no, ...replies)),
      );
    }
    const { stdout, cost } = await measure(folder, ["import", path, "--json"]);
    const [{ newPosts, newFiles }] = JSON.parse(stdout).boards;
    if (newFiles !== threads) throw new Error(stdout);
    console.log(JSON.stringify({ gigabytes, newPosts, newFiles, ...cost }));
  });
}
