import { request } from "node:http";
import { buffer } from "node:stream/consumers";
import { Parser } from "htmlparser2";

/** A request with its path and headers just as they are given. */
export const ask = (base: string, path: string, headers = {}, method = "GET") =>
  new Promise<{ status; headers; bytes: Buffer; text: string }>(
    (resolve, reject) =>
      request(base, { path, headers, method }, async (reply) => {
        const bytes = await buffer(reply);
        const { statusCode: status, headers } = reply;
        resolve({ status, headers, bytes, text: String(bytes) });
      })
        .on("error", reject)
        .end(),
  );

export const askJson = async (base: string, path: string) =>
  JSON.parse((await ask(base, path, { accept: "application/json" })).text);

/** Every address within the viewer that can be reached from `/`, and its answer. */
export const crawl = async (base: string) => {
  const answers = new Map<string, Awaited<ReturnType<typeof ask>>>();
  const waiting = new Set(["/"]);
  for (const path of waiting) {
    const answer = await ask(base, path);
    answers.set(path, answer);
    if (!answer.headers["content-type"].startsWith("text/html")) continue;
    const onattribute = (name: string, value: string) => {
      if (!["href", "src", "data-preview"].includes(name)) return;
      const url = new URL(value, new URL(path, base));
      // Choices, tags and places in a search can be combined without end.
      const endless = /(theme|layout|times)=|q=.*order=|&n=/.test(url.search);
      if (url.href.startsWith(base) && !endless)
        waiting.add(url.pathname + url.search);
    };
    new Parser({ onattribute }).end(answer.text);
  }
  return answers;
};
