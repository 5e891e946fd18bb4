import * as Effect from "effect/Effect";
import { create } from "kubo-rpc-client";
import type { CID } from "multiformats/cid";
import { BumpError, failure, messageOf } from "../base/error.ts";
import { excerpt } from "../base/printable.ts";
import { Configuration } from "../config/configuration.ts";
import { reveal } from "../config/secrets.ts";
import { carHeader } from "../export/ipfs-block.ts";
import { proxyFetch } from "../net/proxied-fetch.ts";
import { serviceProxy } from "../net/proxy-choice.ts";
import { ipfsSettings } from "./settings.ts";

const patience = { greeting: 20_000, call: 290_000 };

const isAnswer = (cause: unknown): cause is Error & { response: Response } =>
  cause instanceof Error && "response" in cause;

const nodeError = (api: string, cause: unknown): BumpError => {
  if (cause instanceof BumpError) return cause;
  const inner = cause instanceof Error ? (cause.cause ?? cause) : cause;
  const said = excerpt(messageOf(inner), 200);
  const status = isAnswer(cause) ? cause.response.status : undefined;
  if (status === undefined || status > 501) {
    return failure(
      "unreachable",
      `The IPFS node at ${api} does not answer (${said}). Start it with "ipfs daemon", or name yours as ipfs.api in sites.json.`,
    );
  }
  const remedy =
    status === 500
      ? "See the node's log."
      : "Check that this is its RPC address and not its gateway, and set ipfs.authorization if it needs a login.";
  return failure(
    "refused",
    `The IPFS node at ${api} says: ${said || `HTTP ${status}`}. ${remedy}`,
  );
};

const drain = async <A>(answers: AsyncIterable<A>): Promise<number> => {
  let total = 0;
  for await (const _ of answers) total += 1;
  return total;
};

const unlessUnpinned = (cause: unknown): 0 => {
  if (isAnswer(cause) && /not pinned/i.test(cause.message)) return 0;
  throw cause;
};

/** The calls that bump makes of a Kubo node, which has just answered. */
export const openNode = Effect.fnUntraced(function* (api: string) {
  const config = yield* Configuration;
  const login = config.data.ipfs?.authorization;
  const headers: Record<string, string> =
    login && api === ipfsSettings(config).api
      ? { authorization: yield* reveal("ipfs.authorization", login) }
      : {};
  if (/[^ -~]/.test(headers.authorization ?? "")) {
    return yield* failure(
      "config",
      `${config.file}: ipfs.authorization holds a character that HTTP cannot carry. Remove it.`,
    );
  }
  const client = create({ url: `${api}api/v0`, headers });
  const closing = new AbortController();
  yield* Effect.addFinalizer(() => Effect.sync(() => closing.abort()));

  const call = async <A>(
    work: (signal: AbortSignal) => Promise<A>,
    limit: number | null = patience.call,
  ): Promise<A> => {
    const own = new AbortController();
    const stop = () => own.abort(new Error("timed out"));
    const timer = limit === null ? undefined : setTimeout(stop, limit);
    closing.signal.addEventListener("abort", stop);
    try {
      closing.signal.throwIfAborted();
      return await work(own.signal);
    } catch (cause) {
      throw nodeError(api, cause);
    } finally {
      clearTimeout(timer);
      closing.signal.removeEventListener("abort", stop);
    }
  };
  const asEffect = <A>(work: () => Promise<A>) =>
    Effect.tryPromise({ try: work, catch: (cause) => nodeError(api, cause) });
  const ask = <A>(
    work: (signal: AbortSignal) => Promise<A>,
    limit?: number | null,
  ) => asEffect(() => call(work, limit));

  const isPinned = (root: string) =>
    ask(async (signal) => {
      const pins = client.pin.ls({ paths: root, type: "recursive", signal });
      return (await drain(pins).catch(unlessUnpinned)) > 0;
    });

  /**
   * Pinning a large board takes longer than `fetch` waits for an answer to begin,
   * unless the node reports progress, which the client library cannot read.
   * `offline` makes a lost block an error and not a search of the network.
   */
  const requestPin = async (root: string, signal: AbortSignal) => {
    const url = `${api}api/v0/pin/add?arg=${root}&recursive=true&progress=true&offline=true`;
    const response = await fetch(url, { method: "POST", headers, signal });
    return response.text();
  };

  const pin = Effect.fnUntraced(function* (root: string) {
    const said = yield* ask((signal) => requestPin(root, signal), null);
    if (yield* isPinned(root)) return;
    return yield* failure(
      "unreachable",
      `The IPFS node at ${api} did not pin ${root} (${excerpt(said.slice(-200), 200)}). It may have collected garbage meanwhile; run the command again.`,
    );
  });

  const point = (key: string, root: string) =>
    ask(async (signal) => {
      const keys = await client.key.list({ signal });
      if (!keys.some(({ name }) => name === key))
        await client.key.gen(key, { type: "ed25519", signal });
      const options = { key, allowOffline: true, resolve: false, signal };
      return (await client.name.publish(`/ipfs/${root}`, options)).name;
    });

  const url = new URL(api);
  const proxy = serviceProxy(url);
  if (proxy)
    yield* asEffect(async () =>
      proxyFetch(url.origin, proxy, patience.greeting),
    );
  yield* ask((signal) => client.version({ signal }), patience.greeting);
  return {
    isPinned,
    pin,
    /** Points the IPNS name of `key`, made if need be, at a root. Gives the name. */
    point,
    unpin: (root: string) =>
      ask((signal) => client.pin.rm(root, { signal }).catch(unlessUnpinned)),
    collect: ask((signal) => drain(client.repo.gc({ signal })), null),
    /** Older nodes refuse a CAR with no root, so each names its first block. */
    send: (sections: Uint8Array, first: CID) =>
      call((signal) => {
        const car = Buffer.concat([carHeader(first), sections]);
        return drain(client.dag.import([car], { pinRoots: false, signal }));
      }),
    block: (cid: CID) => call((signal) => client.block.get(cid, { signal })),
  };
});

export type IpfsNode = Effect.Effect.Success<ReturnType<typeof openNode>>;
