import * as Effect from "effect/Effect";
import { failure } from "../base/error.ts";
import { excerpt } from "../base/printable.ts";
import { isOnHost, pastedUrls } from "../config/addresses.ts";
import { Configuration } from "../config/configuration.ts";
import { boardsOf, siteEntry } from "../config/layers.ts";
import { pointerName } from "./pointer.ts";
import { addressedSites, likeliest, printedWatch, tidied } from "./pointers.ts";
import { isHeld } from "./records.ts";
import { mayBeFile } from "./site-address.ts";

/**
 * For a command that goes out to a site: the known place that a name or a
 * viewer link means. Nothing for a site's own address, which is used as it is.
 */
export const indirectPointer = Effect.fnUntraced(function* (given: string) {
  const config = yield* Configuration;
  const [pointer, ...others] = yield* likeliest(given, (one) => {
    const entry = siteEntry(config, one.site);
    const isListed =
      entry && (!one.board || Object.hasOwn(boardsOf(entry), one.board));
    return isListed ? Effect.succeed(true) : isHeld(one);
  });
  if (pointer === undefined) return undefined;
  const [url] = pastedUrls(tidied(given));
  const site = (yield* addressedSites).find((one) => one.name === pointer.site);
  const roots = site ? [...site.own, ...site.other] : [];
  const isOwn = url && roots.some((root) => isOnHost(url, root));
  const isFile = pointer.unknown && url && mayBeFile(url);
  const isNumber = !pointer.orPage && /^c?\d+$/.test(pointer.number ?? "");
  if (isOwn && !isFile && !isNumber && !printedWatch.test(given))
    return undefined;
  if (others.length === 0 && !isFile) return pointer;
  const names = [pointer, ...others].map(pointerName).join(", ");
  return yield* failure(
    "usage",
    isFile
      ? `${excerpt(given)} is a file, and no thread or board. Give the address of its thread.`
      : `"${excerpt(given)}" can mean more than one thing. Name the one that you mean: ${excerpt(names, 500)}`,
  );
});
