export * from "./model/post.ts";
