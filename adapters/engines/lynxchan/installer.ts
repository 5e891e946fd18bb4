import { nodeScript } from "../../kit/bundle/install-node.ts";
import type { Installer } from "../../kit/bundle/install-shell.ts";

const engine = `
const general = "settings/general.json";
const given = () => (fs.existsSync(general) ? readJson(general) : {});
// As to LynxChan, an empty value is none.
const settings = () => ({
  ...readJson("data/defaultSettings.json"),
  ...Object.fromEntries(Object.entries(given()).filter(([, value]) => value)),
});

/** Hands tasks to the running engine, as its own commands do. False if it does not listen. */
const tell = (tasks) =>
  new Promise((resolve) => {
    const socket = require("net").connect(settings().tempDirectory + "/unix.socket", () => {
      for (const task of tasks) {
        const frame = Buffer.from("     " + JSON.stringify(task));
        frame.writeInt32BE(frame.length);
        frame[4] = 0;
        socket.write(frame);
      }
      socket.end();
    });
    socket.resume().on("error", () => resolve(false)).on("close", () => resolve(true));
  });

const engine = {
  media: "media",
  writes: env.BUMP_RAISE_LIMITS ? [general] : [],
  database: () => {
    const { user, password, address, port, ssl, db } = readJson("settings/db.json");
    const login = user ? user + ":" + password + "@" : "";
    return { url: "mongodb://" + login + address + ":" + port + (ssl ? "/?ssl=true" : ""), name: db };
  },
  address: () => {
    const { address, port } = settings();
    return { host: ["0.0.0.0", "::"].includes(address) ? "127.0.0.1" : address, port };
  },

  open: async (database) => {
    if (!(await database.collection("witnessedReleases").findOne({}))) {
      refuse("The database has no LynxChan site in it. Start the site once, or name its database with --database.");
    }
    engine.host = {
      settings: settings(),
      set: async (name, value) => {
        fs.writeFileSync(general, JSON.stringify({ ...given(), [name]: value }, null, 2));
        const written = fs.statSync(general).mtimeMs;
        // On this task it reads the file, writes it back and takes the settings up.
        if (!(await tell([{ type: "maintenance", value: Boolean(given().maintenance) }]))) return;
        for (let tries = 0; tries < 100; tries++) {
          const { mtimeMs, size } = fs.statSync(general);
          await new Promise((resolve) => setTimeout(resolve, 100));
          if (mtimeMs !== written && size > 0) return;
        }
        throw new Error("LynxChan has not taken up " + name + " = " + value + ". No post was added; restart it, and run this again.");
      },
    };
    // It would go on with the pages and the limits that it has in memory.
    if (!(await tell([])) && (await statusOf("/index.json")) === 200) {
      refuse("LynxChan is running, but not on " + settings().tempDirectory + "/unix.socket as this user sees it. Stop it while this runs.");
    }
  },

  refresh: () =>
    tell(["allBoards", "frontPage", "overboard"].map((pages) => ({ type: "rebuildMessage", message: { [pages]: true } }))),

  newestPage: async (database, boardUri) => {
    const thread = await database.collection("threads").findOne({ boardUri, trash: { $ne: true } }, { sort: { threadId: -1 } });
    return thread && "/" + boardUri + "/res/" + thread.threadId + ".html";
  },

  notes: () => [],
};
`;

export const installer: Installer = {
  engine: "LynxChan",
  example: "/srv/LynxChan",
  marker: "settings/db.json",
  below: "src/be",
  owned: "media",
  database: "mongodb://user:password@host:port/name",
  interpreter: "node",
  script: nodeScript(engine),
};
