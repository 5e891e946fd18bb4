import { setTimeout } from "node:timers/promises";

/** Waits for a condition. The limit only ends a test that would hang. */
export const until = async (what: string, holds, limit = 120_000) => {
  const end = performance.now() + limit;
  while (performance.now() < end) {
    const value = await holds();
    if (value) return value;
    await setTimeout(25);
  }
  throw new Error(`Gave up waiting for ${what}.`);
};
