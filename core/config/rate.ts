import type { Settings } from "./schema.ts";

/** Requests a second: where "auto" starts, and where the daemon stays. */
export const startRate = 2;
export const topRate = 20;

export interface Rates {
  /** Requests a second, or 0 for no limit. Under "auto" it is the daemon's. */
  readonly rate: number;
  /** Under "auto": the most that it may rise to. */
  readonly autoRate?: number;
}

/**
 * `defaults` and then the layers `above` the engine's own. A number that is
 * written above the engine's replaces it; otherwise the lower of the two holds,
 * and "auto" stays under both.
 */
export const layerRates = (
  defaults: Settings["rate"],
  ofEngine: Settings["rate"],
  above: ReadonlyArray<Settings["rate"]>,
): Rates => {
  const specific = above.findLast((rate) => rate !== undefined);
  if (typeof specific === "number") return { rate: specific };
  const given = [defaults, ...above].findLast((one) => typeof one === "number");
  const engine = typeof ofEngine === "number" ? ofEngine : undefined;
  const limits = [given, engine].flatMap((rate) => rate || []);
  const isFixed =
    specific === undefined && (given !== undefined || engine === 0);
  if (isFixed) return { rate: limits.length > 0 ? Math.min(...limits) : 0 };
  return {
    rate: Math.min(engine || startRate, ...limits),
    autoRate: Math.min(topRate, ...limits),
  };
};
