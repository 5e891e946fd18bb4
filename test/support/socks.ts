import { type AddressInfo, connect, createServer } from "node:net";
import { onTestFinished } from "@vitest/runner";

/** A SOCKS5 proxy that takes only names, notes them, and leads them all to one loopback server. */
export const socksProxy = async (target: { host: string }) => {
  const names: string[] = [];
  const server = createServer((client) => {
    client.on("error", () => {});
    client.once("data", () => {
      client.write(Buffer.from([5, 0]));
      client.once("data", (request) => {
        if (request[3] !== 3)
          return client.end(Buffer.from([5, 8, 0, 1, 0, 0, 0, 0, 0, 0]));
        names.push(request.toString("latin1", 5, 5 + request[4]));
        const onward = connect(
          Number(target.host.split(":")[1]),
          "127.0.0.1",
          () => {
            client.write(Buffer.from([5, 0, 0, 1, 0, 0, 0, 0, 0, 0]));
            client.pipe(onward).pipe(client);
          },
        );
        onward.on("error", () => client.destroy());
        client.on("close", () => onward.destroy());
      });
    });
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => void server.close());
  return {
    url: `socks5://127.0.0.1:${(server.address() as AddressInfo).port}`,
    names,
  };
};
