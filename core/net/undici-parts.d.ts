// undici's index loads its fetch, caches, mocks and WebSocket too, which takes
// as long as the rest of a command's start.

declare module "undici/lib/dispatcher/agent.js" {
  export { Agent as default } from "undici";
}

declare module "undici/lib/global.js" {
  export { getGlobalDispatcher, setGlobalDispatcher } from "undici";
}

declare module "undici/lib/core/connect.js" {
  export { buildConnector as default } from "undici";
}
