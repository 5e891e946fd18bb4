export interface ByteRange {
  readonly start: number;
  /** Inclusive. */
  readonly end: number;
}

/**
 * What a Range header asks of `size` bytes. A header that is not understood,
 * or that lists several ranges, may be answered with the whole. (range-parser
 * calls a backward range unsatisfiable, where HTTP lets it be ignored.)
 */
export const rangeAsked = (
  header: string | undefined,
  size: number,
): ByteRange | "whole" | "beyond" => {
  const [, from, to] = /^bytes=(\d*)-(\d*)$/i.exec(header ?? "") ?? [];
  if (!from && !to) return "whole";
  if (from && to && Number(to) < Number(from)) return "whole";
  const start = from ? Number(from) : Math.max(0, size - Number(to));
  const end = from && to ? Math.min(Number(to), size - 1) : size - 1;
  return start > end ? "beyond" : { start, end };
};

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

/**
 * Whether a request comes from one of the viewer's own pages, or from no
 * browser. Only a secure or local page is told `Sec-Fetch-Site`.
 */
export const isSameOrigin = (
  headers: Readonly<Record<string, string | undefined>>,
): boolean => {
  const { origin, host, "sec-fetch-site": site } = headers;
  if (site !== undefined) return site === "same-origin";
  return (
    origin === undefined || URL.parse(origin)?.host === host?.toLowerCase()
  );
};
