import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { lynxchan, vichan } from "../sites/engines.ts";
import { pictureFile } from "../sites/model.ts";
import { serveSite } from "../sites/site.ts";
import { serveTarget } from "../sites/target.ts";
import { password } from "../sites/writing.ts";
import { jsonLines, newUser } from "../support/command.ts";
import { serve } from "../support/server.ts";
import { until } from "../support/until.ts";
import { at, type Fact } from "./declared.ts";

/** The fields of a JSON value, with their types. A null tells no type. */
const fields = (place: string, value): Fact[] => {
  if (Array.isArray(value))
    return value.flatMap((item) => fields(`${place}[]`, item));
  if (typeof value !== "object" || value === null) return [];
  return Object.entries(value).flatMap(([name, inner]) => [
    [place, `${name}=${inner === null ? "" : typeof inner}`],
    // What is inside `raw` is the engine's.
    ...(name === "raw" ? [] : fields(`${place}.${name}`, inner)),
  ]);
};

/** As much of Kubo as a first publication asks for. */
const serveIpfs = () =>
  serve((request, response) => {
    const { pathname, searchParams } = new URL(request.url, "http://node");
    const pin = { Cid: searchParams.get("arg"), Type: "recursive" };
    request.resume().on("end", () => {
      if (pathname.endsWith("/import")) response.end();
      else response.end(JSON.stringify(pathname.endsWith("/ls") ? pin : {}));
    });
  });

const routes = async (daemon, sha256: string) => {
  const address = (name: string) =>
    until(name, () =>
      new RegExp(`${name}[^"]*(http://[^/]*)`, "i").exec(daemon.stdout),
    ).then((found) => found[1]);
  const [viewer, metrics] = await Promise.all(
    ["viewer", "metrics"].map(address),
  );
  const facts: Fact[] = [];
  const get = async (root: string, path: string, name = path) => {
    const headers = { accept: "application/json" };
    const reply = await fetch(root + path, { headers });
    const [type] = reply.headers.get("content-type").split(";");
    const text = await reply.text();
    facts.push([name, `${reply.status}=${type}`]);
    return type === "application/json" ? JSON.parse(text) : text;
  };
  const names = { site: "old", board: "b", id: 1, sha256, name: "a.png" };
  const values = { ...names, engine: "vichan", path: "b/catalog.json" };
  const { paths } = await get(viewer, "/openapi.json");
  for (const [route, { get: described }] of Object.entries(paths)) {
    if (!described) continue;
    const path = route.replace(/\{(\w+)\}/g, (_, name) => values[name]);
    const query = path === "/search" ? "?q=hello" : "";
    facts.push(
      ...fields(route, await get(viewer, path + query, route)),
      ...at(
        route,
        (described.parameters ?? []).map(({ name }) => `?${name}`),
      ),
    );
  }
  await get(viewer, "/robots.txt");
  await get(metrics, "/healthz");
  const gauges = (await get(metrics, "/metrics")).match(/(?<=^# TYPE )\S+/gm);
  return [...facts, ...at("/metrics", gauges)];
};

/** Runs each command with `--json` on a small board, and asks for every route. */
export const output = async () => {
  const old = await serveSite(lynxchan);
  const fresh = await serveTarget(vichan, { floodTime: 0, floodTimeSame: 0 });
  const ipfs = await serveIpfs();
  const picture = pictureFile(1);
  const { files } = old.post("b", { text: "hello", files: [picture] });
  old.post("b", { thread: 1, text: "hello again", files: [pictureFile(2)] });
  const user = newUser({ BUMP_PASSWORD: password });
  user.configure({
    defaults: { rate: 0 },
    sites: { old: { url: old.url }, fresh: { url: fresh.url } },
    viewer: { enabled: true, port: 0 },
  });
  writeFileSync(join(user.home, "a.png"), picture.bytes);
  const facts: Fact[] = [];
  for (const line of [
    "mirror old b",
    "watch old/b",
    "daemon --once",
    "sites",
    "search hello",
    "similar a.png",
    "intensities a.png",
    "export old/b --to jsonl",
    "export old/b --to pack --out b.tar",
    "import b.tar --site copy",
    "port old/b fresh/new --username admin --dry-run",
    "port old/b fresh/new --username admin --yes",
    "purge old/b/2 --dry-run",
    "purge old/b/2 --yes",
    "purge --list",
    "purge --lift old/b/2 --yes",
    `publish old/b --yes --api ${ipfs.url}`,
    "status",
    "status none/b",
    "verify --bytes",
    "store",
    "fields",
    "service",
    "completions bash",
    "demo --archive demo",
  ]) {
    const { status, stdout } = await user.bump(...line.split(" "), "--json");
    const place = line.replace(ipfs.url, "URL");
    facts.push(
      [place, `exit=${status}`],
      ...fields(`${place} `, jsonLines(stdout)),
    );
  }
  const daemon = user.start("daemon", "--json", "--metrics", "0").output;
  facts.push(...(await routes(daemon, files[0].sha256)));
  const unwatched = await user.ok("unwatch", "old/b", "--json");
  return [...facts, ...fields("unwatch ", jsonLines(unwatched))];
};
