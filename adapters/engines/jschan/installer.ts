import { nodeScript } from "../../kit/bundle/install-node.ts";
import type { Installer } from "../../kit/bundle/install-shell.ts";

const engine = String.raw`
const secrets = () => ofEngine("./configs/secrets.js");
let redis;

const engine = {
  media: "static/file",
  writes: ["static/html", "static/json"],
  database: () => ({ url: secrets().dbURL, name: secrets().dbName }),
  address: () => ({ host: env.JSCHAN_IP || "127.0.0.1", port: secrets().port }),

  // jschan would go on pruning by the limits that it has cached.
  open: async (database, { boards }) => {
    if (!(await database.collection("globalsettings").findOne({ _id: "globalsettings" }))) {
      refuse("The database has no jschan site in it. Set the site up first, or name its database with --database.");
    }
    const Redis = ofEngine("ioredis");
    redis = new Redis({ ...secrets().redis, lazyConnect: true, retryStrategy: null });
    redis.on("error", () => {});
    await redis.connect().then(() => redis.ping()).catch(({ message }) =>
      refuse("The site's Redis cannot be reached (" + message + "). Start it."));
    for (const { uri } of boards) engine.writes.push("static/html/" + uri, "static/json/" + uri);
  },

  // It builds a page that is not on the disk when it is asked for.
  refresh: async (database, { boards }) => {
    const settings = await database.collection("globalsettings").findOne({ _id: "globalsettings" });
    await redis.publish("config", JSON.stringify(settings));
    for (const { uri } of boards) {
      const board = await database.collection("boards").findOne({ _id: uri });
      await redis.del("board:" + uri, "users:" + board.owner);
      if (!board.settings.unlistedLocal && (await redis.exists("boards:listed"))) await redis.sadd("boards:listed", uri);
      for (const kind of ["html", "json", "banner", "flag", "asset"]) {
        fs.mkdirSync("static/" + kind + "/" + uri, { recursive: true });
      }
      for (const page of [...filesBelow("static/html/" + uri), ...filesBelow("static/json/" + uri)]) {
        fs.rmSync(page, { force: true });
      }
    }
  },

  newestPage: async (database, board) => {
    const thread = await database.collection("posts").findOne({ board, thread: null }, { sort: { postId: -1 } });
    return thread && "/" + board + "/thread/" + thread.postId + ".html";
  },

  notes: (files) => {
    const routes = "configs/nginx/snippets/jschan_common_routes.conf";
    const listed = fs.existsSync(routes) ? fs.readFileSync(routes, "utf8") : "";
    const unserved = [...new Set(files.map((file) => path.extname(file).slice(1)))]
      .filter((extension) => listed && !new RegExp("[(|]" + extension + "[|)]").test(listed));
    return unserved.length === 0 ? [] : [
      "jschan's stock nginx routes serve no " + unserved.join(", ") + " files. Add these beside \"txt|pdf\" in nginx's jschan_common_routes.conf.",
    ];
  },
};
`;

export const installer: Installer = {
  engine: "jschan",
  example: "/opt/jschan",
  marker: "configs/secrets.js",
  owned: "static/html",
  database: "mongodb://user:password@host:port/name",
  interpreter: "node",
  script: nodeScript(engine),
};
