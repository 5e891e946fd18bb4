import { fillPath } from "../../../core/adapter/client.ts";
import type { SiteLayout } from "../../../core/adapter/pages.ts";
import type { ThreadRef } from "../../../core/model/thread.ts";

/** A bare IP address may be a server's secret one, and a local name is no use to others. */
const isPublicName = (host: string): boolean =>
  /\.[a-z][a-z0-9-]*\.?$/.test(host) &&
  !/\.(localhost|local|internal|lan|home|arpa)\.?$/.test(host);

/** A thread's address on its own site, if that is known and fit for the reader. */
export const originalAddress = (
  { root, pages, threadPage }: SiteLayout,
  { board, id }: ThreadRef,
  isOwner: boolean,
): string | undefined => {
  const form = threadPage ?? pages?.(board).thread[0];
  const url =
    form && URL.parse(fillPath(form, { board, thread: id, slug: "" }), root);
  if (!url || !/^https?:$/.test(url.protocol)) return undefined;
  url.username = url.password = "";
  return isOwner || isPublicName(url.hostname) ? url.href : undefined;
};
