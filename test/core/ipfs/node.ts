import { fork } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { create } from "kubo-rpc-client";
import { CID } from "multiformats/cid";
import { lacks } from "../../support/needs.ts";
import { serve } from "../../support/server.ts";

export const lacksNode = () =>
  lacks("an IPFS node (BUMP_TEST_IPFS)", process.env.BUMP_TEST_IPFS);

/** A real, offline node on a free loopback port. The caller stops it. */
export const startNode = async () => {
  const repo = mkdtempSync(join(tmpdir(), "bump-ipfs-"));
  const child = fork(
    new URL("node-process.mjs", import.meta.url),
    [process.env.BUMP_TEST_IPFS, repo],
    { execArgv: [] },
  );
  const ended = once(child, "exit");
  const [port] = await Promise.race([
    once(child, "message"),
    ended.then(() => Promise.reject(new Error("The IPFS node did not start."))),
  ]);
  const url = `http://127.0.0.1:${port}`;
  const client = create({ url });
  return {
    url,
    client,
    cat: (path: string) => buffer(client.cat(path)),
    pins: async () => {
      const roots: string[] = [];
      for await (const { cid } of client.pin.ls({ type: "recursive" }))
        roots.push(CID.decode(cid.bytes).toString());
      return roots;
    },
    /** The SHA-256 of every block that it holds, pinned or not. */
    blocks: async () => {
      const hashes: string[] = [];
      for await (const { ref } of client.refs.local())
        hashes.push(
          Buffer.from(CID.parse(ref).multihash.digest).toString("hex"),
        );
      return hashes;
    },
    stop: async () => {
      child.kill("SIGKILL");
      await ended;
      rmSync(repo, { recursive: true, force: true });
    },
  };
};

/**
 * Stands between bump and the node, to count bytes and to be down. It answers
 * `name/publish` itself, which the node refuses while it is offline.
 */
export const frontOf = async (node) => {
  const state = { down: false, received: 0, names: new Map<string, string>() };
  const server = await serve(async (request, response) => {
    if (state.down) return request.socket.destroy();
    const body = await buffer(request);
    state.received += body.length;
    const { pathname, searchParams } = new URL(request.url, node.url);
    if (pathname.endsWith("/name/publish")) {
      const key = (await node.client.key.list()).find(
        ({ name }) => name === searchParams.get("key"),
      );
      if (!key || searchParams.get("allow-offline") !== "true")
        return response.writeHead(500).end("no key, or offline");
      state.names.set(key.id, searchParams.get("arg"));
      return response.end(
        JSON.stringify({ Name: key.id, Value: searchParams.get("arg") }),
      );
    }
    const type = request.headers["content-type"];
    const reply = await fetch(node.url + request.url, {
      method: request.method,
      body,
      headers: type ? { "content-type": type } : {},
    });
    response.writeHead(reply.status, {
      "content-type": reply.headers.get("content-type") ?? "text/plain",
    });
    response.end(Buffer.from(await reply.arrayBuffer()));
  });
  return Object.assign(state, { server, url: server.url });
};
