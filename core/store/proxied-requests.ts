import { Readable } from "node:stream";
import { Incoming } from "../net/incoming.ts";
import { throughProxy } from "../net/proxy.ts";
import type { ProxyChoice } from "../net/proxy-choice.ts";

interface Request {
  readonly method: string;
  readonly protocol: string;
  readonly path: string;
  readonly query?: Readonly<Record<string, string>>;
  readonly headers: Record<string, string>;
  readonly body?: string | Uint8Array;
}

/** Sends the SDK's requests through a proxy, which its own handler cannot. */
export const proxiedRequests = (proxy: ProxyChoice, timeout: number) => {
  const line = throughProxy(proxy, timeout);
  return {
    destroy: () => void line.destroy(),
    handle: async (
      { method, protocol, path, query = {}, headers, body }: Request,
      { abortSignal }: { abortSignal?: AbortSignal } = {},
    ) => {
      abortSignal?.throwIfAborted();
      const search = Object.entries(query)
        .map((pair) => pair.map(encodeURIComponent).join("="))
        .join("&");
      const reply = new Incoming();
      abortSignal?.addEventListener("abort", () =>
        reply.cancel(abortSignal.reason),
      );
      line.dispatch(
        {
          origin: `${protocol}//${headers.host}`,
          path: search ? `${path}?${search}` : path,
          method,
          headers,
          body,
          headersTimeout: timeout,
          bodyTimeout: timeout,
        },
        reply,
      );
      const { status: statusCode, ...head } = await reply.head();
      const bytes = Readable.from(reply, { objectMode: false });
      bytes.on("close", () => reply.cancel());
      return { response: { statusCode, ...head, body: bytes } };
    },
  };
};
