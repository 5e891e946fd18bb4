import { execFileSync } from "node:child_process";
import {
  existsSync,
  readFileSync,
  rmSync,
  statSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { EJSON } from "bson";
import { describe, expect, test } from "vitest";
import { lacksProgram } from "../../../support/needs.ts";
import { serveRedirects } from "../../../support/web-servers.ts";
import { exportTo, filesIn, userWithBoard } from "./exported.ts";
import { contentsOf, install } from "./installing.ts";
import { hills, installedSite } from "./mongo-sites.ts";

const bundleFor = async (engine, ...flags) =>
  exportTo(await userWithBoard(), "old.example", `${engine}-mongo`, ...flags);

const stateOf = ({ database, folder }) => [
  EJSON.stringify(database.data),
  contentsOf(folder),
];

const failed = (status, message) => ({
  status,
  stderr: expect.stringMatching(message),
});

describe.each(["jschan", "lynxchan"])("install.sh for %s", (engine) => {
  test("tries, installs a site, and a second time adds nothing", async () => {
    const bundle = await bundleFor(engine, "--rename", "other=far");
    const site = await installedSite(engine);
    const before = stateOf(site);
    const tried = await install(bundle, "--dry-run", site.top);
    expect(tried.stdout).toMatch(
      /Would change \/b\/'s early404.*\/b\/: would add 6 posts.*Would copy 6 files/s,
    );
    expect(stateOf(site)).toEqual(before);

    const { stdout } = await install(bundle, site.top, "--owner=ann");
    expect(stdout).toMatch(
      /Changed \/far\/: a new board, owned by ann.*\/b\/: added 6 posts.\n\/far\/: added 2 posts.*Done/s,
    );
    const { boards, posts, accounts, users } = site.database.data;
    expect(boards[2]).toMatchObject({ owner: "ann" });
    expect((accounts ?? users)[1].ownedBoards).toEqual(["far"]);
    expect(JSON.stringify(posts)).toMatch(/href=\\"\/far\/\w+\/6.html#7/);
    expect(contentsOf(site.folder)).toEqual(
      expect.arrayContaining(contentsOf(join(bundle.out, "site"))),
    );
    // The limits reach the engine before the posts do, and its pages go after them.
    expect(site.told).toEqual(
      expect.arrayContaining(
        engine === "jschan"
          ? ["del board:b 1", "del board:far 9"]
          : ["allBoards 0", "allBoards 5"],
      ),
    );
    expect(existsSync(join(site.folder, "static/html/b/index.html"))).toBe(
      false,
    );
    expect(stdout.includes("serve no bin files")).toBe(engine === "jschan");

    // Staff have deleted a file since.
    const { data } = site.database;
    const [sixth] = data.posts.filter(
      (one) => one.postId === 6 && one.files?.length,
    );
    const { sha256, hash = sha256 } = sixth.files.pop();
    const fifth = (data.threads ?? data.posts)[2];
    fifth[engine === "jschan" ? "replyfiles" : "fileCount"] -= 1;
    const isOther = (one) => !JSON.stringify(one).includes(hash);
    for (const name of ["files", "fs.files", "uploadReferences"]) {
      if (data[name]) data[name] = data[name].filter(isOther);
    }
    for (const [path, bytes] of contentsOf(site.folder)) {
      if (atob(bytes) === "plain notes") rmSync(join(site.folder, path));
    }
    const installed = stateOf(site);
    site.server.intercept = (request, response) =>
      request.url.includes("/far/") && Boolean(response.writeHead(404).end());
    expect(await install(bundle, site.top)).toMatchObject({
      ...failed(1, /the engine answers \/far\/\w+\/6.html with 404/),
      stdout: expect.stringMatching(/added 0 posts.\nCopied 0 files/),
    });
    expect(stateOf(site)).toEqual(installed);
  });

  test("raises the site's own limit only when asked to", async () => {
    const bundle = await bundleFor(engine);
    const site = await installedSite(engine, { maxThreadCount: 2 });
    const [global] = site.database.data.globalsettings ?? [];
    if (global) global.globalLimits.threadLimit.max = 2;
    const before = stateOf(site);
    expect(await install(bundle, site.top)).toMatchObject(
      failed(
        1,
        /is 2, and must be above 2.*--raise-limits.\nNothing was changed/,
      ),
    );
    expect(stateOf(site)).toEqual(before);
    const { stdout } = await install(bundle, site.top, "--raise-limits");
    expect(stdout).toMatch(/Changed the site's .*: 2 becomes 102.*Done/s);
    if (global) {
      expect(global.globalLimits.threadLimit.max).toBe(102);
      expect(site.told).toContain("publish config 1");
    } else {
      const file = readFileSync(
        join(site.folder, "settings/general.json"),
        "utf8",
      );
      expect(JSON.parse(file)).toMatchObject({
        maxThreadCount: 102,
        maintenance: false,
      });
    }
  });
});

test("whatever stands in an installation's way is named before a write", async () => {
  const bundle = await bundleFor("lynxchan");
  const site = await installedSite("lynxchan", {
    fileLimit: 4,
    overboard: "other",
  });
  const before = stateOf(site);
  const refuses = async (args, status, message) =>
    expect(await install(bundle, ...args)).toMatchObject(
      failed(status, message),
    );
  await refuses([], 2, /^Usage: install.sh/);
  await refuses(["--force", site.top], 2, /no option --force/);
  await refuses([site.top, "--user"], 2, /--user needs a value/);
  await refuses([site.top, "--user", "no such"], 2, /no user no such/);
  await refuses([bundle.out], 2, /has no settings\/db.json/);
  await refuses(
    [site.top],
    1,
    /fileLimit is 4.*\/other\/ is the site's overboard/s,
  );
  await refuses([site.top, "--owner", "bob"], 1, /no board \/other\/.*--owner/);
  const elsewhere = `mongodb://${site.server.host}/another`;
  await refuses([site.top, "--database", elsewhere], 1, /no LynxChan site/);
  truncateSync(join(bundle.out, "posts.json"), 900);
  await refuses([site.top], 1, /Not all 5 documents of posts.json/);
  site.tasks.close();
  await refuses(
    [site.top],
    1,
    /LynxChan is running, but not on media\/unix.socket/,
  );
  expect(stateOf(site)).toEqual(before);
});

test.runIf(process.getuid() === 0)(
  "root installs as the site's user, even from a folder that is closed to that user",
  async () => {
    const bundle = await bundleFor("jschan");
    const site = await installedSite("jschan");
    execFileSync("chown", ["-R", "65534:65534", site.folder]);
    const picture = join(bundle.out, `site/static/file/${hills}.png`);
    const bytes = readFileSync(picture);
    truncateSync(picture, 1);
    expect(await install(bundle, site.folder)).toMatchObject(
      failed(1, /site\/ is not whole/),
    );
    writeFileSync(picture, bytes);
    expect((await install(bundle, site.folder)).stdout).toContain(
      "Copied 6 files",
    );
    const owners = filesIn(site.folder).map(
      (path) => statSync(join(site.folder, path)).uid,
    );
    expect(new Set(owners)).toEqual(new Set([65534]));
  },
);

test.skipIf(lacksProgram("nginx"))(
  "a bundle's redirects lead to its boards, threads and files",
  async () => {
    const user = await userWithBoard();
    const flags = "--site-url https://new.example --rename b=c --offset c=10";
    const bundle = await exportTo(
      user,
      "old.example",
      "jschan-mongo",
      ...flags.split(" "),
    );
    const rules = join(bundle.out, "redirects.nginx.conf");
    const old = /\/src\/\d+\/again/.exec(readFileSync(rules, "utf8"))[0];
    const expected = {
      "/b/": "https://new.example/c/index.html",
      "/b/res/5.html": "https://new.example/c/thread/15.html",
      "/other/res/6.html": "https://new.example/other/thread/6.html",
      [`${old}.png`]: `https://new.example/file/${hills}.png`,
    };
    const server = await serveRedirects("nginx", rules);
    expect(await server.leads(Object.keys(expected))).toEqual(expected);
    expect(readFileSync(rules, "utf8")).not.toContain("secret");
  },
);
