// js-ipfs behind its RPC server. By default it dials the public network, so its
// networking is never started and every address that it knows is taken away.
import { join } from "node:path";
import { pathToFileURL } from "node:url";

Promise.withResolvers ??= () => {
  const made = {};
  made.promise = new Promise((resolve, reject) =>
    Object.assign(made, { resolve, reject }),
  );
  return made;
};

const [prefix, repo] = process.argv.slice(2);
const load = (name) =>
  import(pathToFileURL(join(prefix, "node_modules", name, "src/index.js")));
const { create } = await load("ipfs-core");
const { HttpApi } = await load("ipfs-http-server");

const ipfs = await create({
  repo,
  start: false,
  silent: true,
  preload: { enabled: false, addresses: [] },
  init: { emptyRepo: true },
  config: {
    Addresses: {
      API: "/ip4/127.0.0.1/tcp/0",
      Swarm: [],
      Delegates: [],
      Gateway: [],
      RPC: [],
    },
    Bootstrap: [],
    Discovery: { MDNS: { Enabled: false }, webRTCStar: { Enabled: false } },
    Pubsub: { Enabled: false },
    Routing: { Type: "none" },
    Swarm: { DisableNatPortMap: true },
  },
});
const api = new HttpApi(ipfs);
await api.start();
process.on("disconnect", () => process.exit());
process.send(api.apiAddr.nodeAddress().port);
