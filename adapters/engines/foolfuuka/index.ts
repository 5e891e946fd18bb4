import type { Adapter } from "../../../core/index.ts";
import { lazily, lazyImporter } from "../../kit/imageboard/lazy.ts";
import { locate } from "./locate.ts";

const load = () => import("./importer.ts");
const using = lazily(load);

export const foolfuuka: Adapter = {
  name: "foolfuuka",
  defaults: () => ({ rate: 1 }),
  // 4plebs allows five searches a minute.
  manners: { limits: [{ path: /\/_\/api\/chan\/search\//, rate: 5 / 60 }] },
  importer: {
    ...lazyImporter(locate, load),
    search: (...given) => using(({ search }) => search(...given)),
    threadOf: (...given) => using(({ threadOf }) => threadOf(...given)),
    keepsThumbnails: true,
  },
  pages: () => ({
    board: ["{board}/", "{board}"],
    thread: ["{board}/thread/{thread}/", "{board}/thread/{thread}"],
  }),
};
