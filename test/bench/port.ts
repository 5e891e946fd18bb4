// npx tsx test/bench/port.ts [posts in the archive] [posts to send]
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import { openJob } from "../../core/port/job.ts";
import { planPort } from "../../core/port/plan.ts";
import { sendAll } from "../../core/port/runner.ts";
import { jschan } from "../sites/engines.ts";
import { acceptPosts } from "../sites/jschan/write.ts";
import { listenSite } from "../sites/site.ts";
import { password } from "../sites/writing.ts";
import { inArchive } from "../support/archive.ts";
import { bigArchive } from "./big-archive.ts";

const posts = Number(process.argv[2] ?? 2_000_000);
const toSend = Number(process.argv[3] ?? 5000);
const path = mkdtempSync(join(tmpdir(), "bump-bench-"));
const site = await listenSite(jschan);
const { rules } = acceptPosts(site, { early404: false });
site.addBoard("new", { threadLimit: 1e8, bumpLimit: 500 });
process.env.BUMP_PASSWORD = password;
const login = { username: "admin", password: { env: "BUMP_PASSWORD" } };
const fresh = { url: site.url, engine: "jschan", rate: 0, ...login };

const tell = (what: string, amount: number, since: number) => {
  const seconds = (performance.now() - since) / 1000;
  const peak = process.resourceUsage().maxRSS / 1024;
  console.log(
    `${what} ${amount} posts in ${seconds.toFixed(1)} s (${Math.round(amount / seconds)}/s); peak memory so far ${Math.round(peak)} MB`,
  );
};

const port = Effect.gen(function* () {
  const job = yield* openJob({
    source: { site: "bench.example", board: "tech" },
    target: "fresh/new",
    header: true,
    tags: [],
  });
  let since = performance.now();
  const planned = yield* planPort(job);
  tell("planned", planned.plan.posts, since);
  // A ban ends the port once enough has been sent.
  rules.afterPost = ({ no }) => {
    rules.banned = no >= toSend;
  };
  since = performance.now();
  yield* Effect.catchIf(
    sendAll(job, planned),
    () => rules.banned,
    () => Effect.void,
  );
  tell("sent", site.board("new").posts.size, since);
});

try {
  await bigArchive(path, posts);
  await inArchive(path, port, { sites: { fresh } });
} finally {
  await site.close();
  rmSync(path, { recursive: true, force: true });
}
