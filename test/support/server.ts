import {
  createServer,
  type IncomingMessage,
  type ServerResponse,
} from "node:http";
import type { AddressInfo } from "node:net";
import { onTestFinished } from "@vitest/runner";

// The machine's proxy must not come between a test and its servers.
for (const name of Object.keys(process.env))
  if (/^(https?|all|no)_proxy$/i.test(name)) delete process.env[name];

export type Handler = (
  request: IncomingMessage,
  response: ServerResponse,
) => unknown;

/** A server on loopback that logs its requests. The caller closes it. */
export const listen = async (handler: Handler) => {
  const requests: Array<{
    method: string;
    path: string;
    headers: IncomingMessage["headers"];
    at: number;
  }> = [];
  const site = {
    url: "",
    host: "",
    requests,
    /** Sees each request first, and returns true if it has dealt with it. */
    intercept: undefined as Handler | undefined,
    close: () => {
      server.closeAllConnections();
      return new Promise<void>((resolve) => server.close(() => resolve()));
    },
  };
  const server = createServer(async (request, response) => {
    const { method = "GET", url = "/", headers } = request;
    requests.push({ method, path: url, headers, at: performance.now() });
    try {
      if ((await site.intercept?.(request, response)) !== true)
        await handler(request, response);
    } catch (error) {
      // A killed client leaves its request unfinished; any other fault is the test's.
      if (!request.socket.destroyed) throw error;
    }
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  site.host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  site.url = `http://${site.host}/`;
  return site;
};

/** Like `listen`, for as long as the running test. */
export const serve = async (handler: Handler) => {
  const site = await listen(handler);
  onTestFinished(site.close);
  return site;
};
