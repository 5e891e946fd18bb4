import { request as forward } from "node:http";
import { serve } from "../../support/server.ts";

/** Stands before the S3 server, to log its requests and to fail in its place. */
export const proxyTo = async (s3) => {
  const proxy = Object.assign(
    await serve((request, response) => {
      const { method, url, headers } = request;
      const onward = forward(
        s3.endpoint + url,
        { method, headers },
        (reply) => {
          response.writeHead(reply.statusCode, reply.headers);
          if (!proxy.reshape?.(request, reply, response)) reply.pipe(response);
        },
      );
      request.pipe(onward.on("error", () => response.destroy()));
    }),
    {
      /** Sees each reply once its head is written, and returns true if it sends the body. */
      reshape: undefined,
    },
  );
  return proxy;
};

export const isBlob = ({ url, path = url }) =>
  /\/[0-9a-f]{64}(\?|$)/.test(path);
