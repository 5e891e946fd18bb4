export interface Reply {
  status: number;
  headers: Record<string, string | number>;
  body: Buffer;
}

export const send = (response, { status, headers, body }: Reply) =>
  response.writeHead(status, headers).end(body);

/** Takes the reply that the site is about to send, which leaves `response` unused. */
export const divert = (response, use: (reply: Reply) => void) => {
  response.writeHead = (status, headers = {}) => ({
    end: (body = "") => {
      delete response.writeHead;
      use({ status, headers, body: Buffer.from(body) });
    },
  });
};

export const readable = (url: string) =>
  decodeURIComponent(url.replaceAll("+", " "));

/** An `intercept` that passes the site's JSON through `change`, where `matches` picks the path. */
export const rewriting =
  (matches: (path: string) => boolean, change) =>
  ({ url }, response) => {
    if (!matches(readable(url))) return;
    divert(response, (reply) => {
      if (reply.status !== 200 || !/^[[{]/.test(`${reply.body}`))
        return send(response, reply);
      const { "content-length": _, ...headers } = reply.headers;
      const body = JSON.stringify(change(JSON.parse(`${reply.body}`)));
      send(response, { ...reply, headers, body: Buffer.from(body) });
    });
  };

/** Changes the list that a reply is, or those at its top, and keeps its counts. */
export const withLists = (change) => (value) =>
  Array.isArray(value)
    ? change(value)
    : Object.fromEntries(
        Object.entries(value).map(([key, part]) => [
          key,
          Array.isArray(part) ? change(part) : part,
        ]),
      );

/** Matches only the first of the paths that fit. */
export const once = (pattern: RegExp) => {
  let left = 1;
  return (path: string) => pattern.test(path) && left-- > 0;
};

/** An `intercept` that gives up on some queries, as Danbooru's database or a gateway does. */
export const timingOut =
  (engine: string, matches: (path: string) => boolean) =>
  ({ url }, response) => {
    if (!matches(readable(url))) return false;
    const canceled = {
      success: false,
      error: "ActiveRecord::QueryCanceled",
      message: "The database timed out running your query.",
    };
    if (engine === "danbooru")
      response.writeHead(500).end(JSON.stringify(canceled));
    else response.writeHead(504).end("<html><title>Gateway Time-out</title>");
    return true;
  };
