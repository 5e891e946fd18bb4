import { once } from "node:events";
import { createServer } from "node:http";

/** The engine of docs/developers/plugins.md. It imports only Node, so it can be copied out. */
export const openSite = async () => {
  const threads = new Map();
  const files = new Map();
  let last = 0;
  const makePost = ({ text, file }) => {
    const id = ++last;
    const image = file && `files/${id}.png`;
    if (file) files.set(`/${image}`, file.bytes);
    return { id, date: 1_577_836_800 + id, text, image };
  };
  const read = (path) => {
    if (path === "/api/about") return { software: "tinybbs" };
    if (path === "/api/tech") {
      return {
        threads: [...threads.values()].map((posts) => ({
          id: posts[0].id,
          count: posts.length,
          bumped: posts.at(-1).date,
        })),
      };
    }
    const posts = threads.get(path.replace("/api/tech/", ""));
    return posts && { posts };
  };
  const server = createServer(({ url }, response) => {
    const body = files.get(url) ?? JSON.stringify(read(url));
    response.writeHead(body ? 200 : 404, { connection: "close" }).end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${server.address().port}/`;
  const find = (thread, id) =>
    threads.get(thread).find((post) => String(post.id) === id);
  return {
    url,
    board: "tech",
    pageUrl: (thread = "") => `${url}tech/${thread}`,
    addThread: (post) => {
      const posts = [makePost(post)];
      threads.set(String(last), posts);
      return String(last);
    },
    addReply: (thread, post) => {
      threads.get(thread).push(makePost(post));
      return String(last);
    },
    editReply: (thread, id, text) => Object.assign(find(thread, id), { text }),
    breakReply: (thread, id) => Object.assign(find(thread, id), { date: "?" }),
    deleteReply: (thread, id) => {
      const posts = threads.get(thread);
      posts.splice(posts.indexOf(find(thread, id)), 1);
    },
    deleteThread: (thread) => threads.delete(thread),
    close: () => server.close(),
  };
};
