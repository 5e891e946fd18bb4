/** How much a client wants `type`, from 0 to 1, if its header names it. */
export const weightOf = (header: string | undefined, type: string): number => {
  for (const offer of header?.toLowerCase().split(",") ?? []) {
    const [name = "", ...parameters] = offer.split(";");
    if (name.trim() !== type) continue;
    return Number(/q=([\d.]+)/.exec(parameters.join())?.[1] ?? 1);
  }
  return 0;
};

export const prefersJson = (accept: string | undefined): boolean =>
  weightOf(accept, "application/json") > weightOf(accept, "text/html");
