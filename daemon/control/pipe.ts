import { randomBytes, randomUUID, timingSafeEqual } from "node:crypto";
import { once } from "node:events";
import {
  createConnection,
  createServer,
  type Server,
  type Socket,
} from "node:net";

// On Windows, Node listens only on named pipes. Anyone can list their names, and
// take one whose process has died, and Node cannot set a pipe's permissions. So
// each side first says a word that only a reader of the archive's folder knows.

const prefix = "\\\\.\\pipe\\";
const wordLength = 32;
const patience = 10_000;

export const isPipe = (address: string): boolean => address.startsWith(prefix);

/** Whether the next bytes are the word. It leaves the rest unread. */
const says = (socket: Socket, word: string) =>
  new Promise<boolean>((resolve) => {
    const timer = setTimeout(() => socket.destroy(), patience).unref();
    const settle = (heard: Buffer | null) => {
      clearTimeout(timer);
      socket.off("readable", listen);
      resolve(
        heard?.length === word.length &&
          timingSafeEqual(heard, Buffer.from(word)),
      );
    };
    const listen = () => {
      const heard = socket.read(wordLength);
      if (heard !== null) settle(heard);
    };
    socket.on("readable", listen).once("close", () => settle(null));
  });

/** Hands `server` those who know the address that this gives: a name and two words. */
export const listenOnPipe = async (server: Server) => {
  const newWord = () => randomBytes(wordLength / 2).toString("hex");
  const [name, guest, host] = [
    `${prefix}bump-${randomUUID()}`,
    newWord(),
    newWord(),
  ];
  const pipe = createServer(async (socket) => {
    socket.on("error", () => {});
    if (!(await says(socket, guest)) || !pipe.listening)
      return socket.destroy();
    socket.write(host);
    server.emit("connection", socket);
  });
  await once(pipe.listen(name), "listening");
  pipe.on("error", () => {});
  return { address: [name, guest, host].join("\n"), close: () => pipe.close() };
};

export const connectToPipe = async (address: string): Promise<Socket> => {
  const [path = "", guest = "", host = ""] = address.split("\n");
  const socket = createConnection({ path }).on("error", () => {});
  await once(socket, "connect");
  socket.write(guest);
  if (await says(socket, host)) return socket;
  socket.destroy();
  throw new Error(`${path} is not the archive's.`);
};
