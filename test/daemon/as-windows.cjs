// Loaded before the command, it gives it Windows' name and its limit: Node
// listens only on named pipes. Each pipe is a socket in the folder PIPES.
const net = require("node:net");
const { join } = require("node:path");

const { platform } = process;
Object.defineProperty(process, "platform", {
  // Native packages must still find this machine's binaries.
  get: () => (/node_modules/.test(new Error().stack) ? platform : "win32"),
});

const socketFor = (name) => {
  const [, pipe] = /^\\\\\.\\pipe\\(.+)/.exec(name) ?? [];
  if (pipe) return join(process.env.PIPES, pipe);
  throw Object.assign(new Error(`listen EACCES: ${name}`), { code: "EACCES" });
};

const { listen } = net.Server.prototype;
net.Server.prototype.listen = function (where, ...rest) {
  return listen.call(
    this,
    typeof where === "string" ? socketFor(where) : where,
    ...rest,
  );
};
const { createConnection } = net;
net.createConnection = ({ path }) => createConnection(socketFor(path));
require("node:module").syncBuiltinESMExports();
