import { once } from "node:events";
import { writeFileSync } from "node:fs";
import * as http from "node:http";
import * as https from "node:https";
import { connect } from "node:net";
import { join } from "node:path";
import * as tls from "node:tls";
import { generate } from "selfsigned";
import { onTestFinished } from "vitest";
import { scratch } from "../../support/scratch.ts";

const altNames = [
  { type: 2, value: "board.example" },
  { type: 7, ip: "127.0.0.1" },
];
const { cert, private: key } = await generate(
  [{ name: "commonName", value: "bump's tests" }],
  {
    keyType: "ec",
    algorithm: "sha256",
    extensions: [{ name: "subjectAltName", altNames }],
  },
);

/** The variable that has a command trust the servers below. */
export const trusting = () => {
  const file = join(scratch(), "ca.pem");
  writeFileSync(file, cert);
  return { NODE_EXTRA_CA_CERTS: file };
};

const started = async (server) => {
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return `127.0.0.1:${server.address().port}`;
};

const portOf = ({ host }) => Number(host.split(":")[1]);

const joinTo = (target, client) => {
  const onward = connect(portOf(target), "127.0.0.1");
  client.on("error", () => {}).on("close", () => onward.destroy());
  onward.on("error", () => client.destroy());
  client.pipe(onward).pipe(client);
};

/** A loopback server, as HTTPS. */
export const secured = async (target) => ({
  host: await started(
    tls.createServer({ cert, key }, (client) => joinTo(target, client)),
  ),
});

/**
 * A proxy that notes the names it is asked for, and leads them all to one
 * loopback server. As Squid does, it tunnels only to port 443.
 */
export const httpProxy = async (target, scheme = "http", login = "") => {
  const names: string[] = [];
  const admits = ({ headers }) =>
    !login || headers["proxy-authorization"] === `Basic ${btoa(login)}`;
  const forward = (request, response) => {
    if (!admits(request)) return response.writeHead(407).end();
    if (!URL.canParse(request.url)) return response.writeHead(400).end();
    const { hostname, pathname, search } = new URL(request.url);
    const { "proxy-authorization": _, ...headers } = request.headers;
    names.push(hostname);
    const onward = http.request(
      `http://${target.host}${pathname}${search}`,
      { method: request.method, headers },
      (reply) =>
        reply.pipe(response.writeHead(reply.statusCode, reply.headers)),
    );
    request.pipe(onward.on("error", () => response.destroy()));
  };
  const server = { http, https }[scheme]
    .createServer({ cert, key }, forward)
    .on("connect", (request, client) => {
      const [name, port] = request.url.split(":");
      const status = admits(request) ? (port === "443" ? 200 : 403) : 407;
      client.write(`HTTP/1.1 ${status} Answered\r\n\r\n`);
      if (status !== 200) return client.on("error", () => {}).end();
      names.push(name);
      joinTo(target, client);
    });
  const host = await started(server);
  return { host, url: `${scheme}://${host}`, names };
};
