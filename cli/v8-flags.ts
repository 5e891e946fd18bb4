import { setFlagsFromString } from "node:v8";

/** With memory to spare, V8 lets garbage grow to four times what is live. */
const leanHeap = "--heap-growing-percent=30";

/** Call it once a command has loaded, as any flag slows the loading of Node's own modules. */
export const tuneV8 = (runsUntilStopped: boolean): void => {
  setFlagsFromString(leanHeap);
  // Optimising undici's HTTP parser takes more memory and time than it saves.
  setFlagsFromString("--no-wasm-tier-up");
  setFlagsFromString("--no-wasm-dynamic-tiering");
  // Inlining Effect's deep calls takes a second of compiling, which only a server earns back.
  if (!runsUntilStopped)
    setFlagsFromString("--max-inlined-bytecode-size-cumulative=100");
};

const small = 170 << 20;

/** Downloads make so much garbage that a lean heap costs a fifth of their time. So it is lean only once the process is large. */
export const spareTheCollector = (): void => {
  setFlagsFromString("--heap-growing-percent=300");
  const watch = setInterval(() => {
    if (process.memoryUsage.rss() < small) return;
    setFlagsFromString(leanHeap);
    clearInterval(watch);
  }, 500).unref();
};
