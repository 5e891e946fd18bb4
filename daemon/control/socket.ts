import { once } from "node:events";
import {
  chmod,
  mkdir,
  mkdtemp,
  readFile,
  rename,
  rm,
  stat,
  symlink,
} from "node:fs/promises";
import { createConnection, type Server, type Socket } from "node:net";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { replaceFile } from "../../core/base/disk.ts";
import { connectToPipe, isPipe, listenOnPipe } from "./pipe.ts";

export const socketPath = (archive: string): string =>
  join(archive, "control.sock");

/** The shortest limit of any system. Node cuts a longer path in silence. */
const longestPath = 103;

const remove = (path: string) => rm(path, { recursive: true, force: true });

const privateFolder = () =>
  mkdtemp(join(Buffer.byteLength(tmpdir()) < 64 ? tmpdir() : "/tmp", "bump-"));

/** Gives `use` a name for the socket that is short enough. */
const byShortName = async <A>(
  path: string,
  use: (name: string) => Promise<A>,
): Promise<A> => {
  if (Buffer.byteLength(path) <= longestPath) return use(path);
  const folder = await privateFolder();
  try {
    await symlink(dirname(path), join(folder, "to"));
    return await use(join(folder, "to", basename(path)));
  } finally {
    await remove(folder);
  }
};

const listenIn = async (server: Server, folder: string): Promise<string> => {
  const path = join(folder, "socket");
  await byShortName(path, (name) => once(server.listen(name), "listening"));
  await chmod(path, 0o600);
  return path;
};

/**
 * Opens the archive's socket, and gives what removes it. Only the process that
 * holds LevelDB may call either, which is why any socket found here is stale.
 */
export const listenAt = async (
  server: Server,
  archive: string,
): Promise<() => Promise<unknown>> => {
  const path = socketPath(archive);
  if (process.platform === "win32") {
    const { address, close } = await listenOnPipe(server);
    await replaceFile(path, address, 0o600).catch((cause) => {
      close();
      throw cause;
    });
    return () => remove(path).finally(close);
  }
  // It is made out of others' reach, and shown only once it is private.
  const hidden = join(archive, "control.new");
  try {
    await remove(hidden);
    await mkdir(hidden, { mode: 0o700 });
    await rename(await listenIn(server, hidden), path);
    return () => remove(path);
  } catch {
    // exFAT and SMB hold no sockets, so a plain file says where it is.
    server.close();
    const folder = await privateFolder();
    try {
      await replaceFile(path, await listenIn(server, folder), 0o600);
    } catch (cause) {
      await remove(folder);
      throw cause;
    }
    return () => Promise.all([remove(path), remove(folder)]);
  } finally {
    await remove(hidden);
  }
};

export const connectTo = async (archive: string): Promise<Socket> => {
  const path = socketPath(archive);
  const isSocket = (await stat(path)).isSocket();
  const target = isSocket ? path : await readFile(path, "utf8");
  if (isPipe(target)) return connectToPipe(target);
  return byShortName(target, async (name) => {
    const socket = createConnection({ path: name }).on("error", () => {});
    await once(socket, "connect");
    return socket;
  });
};
