import type { KnownLimits, Limits } from "../adapter/poster.ts";
import { toBytes, toMillis } from "../base/units.ts";
import type { Settings } from "../config/schema.ts";
import type { StoredFile } from "../model/file.ts";

const defined = (limits: Limits): Limits =>
  Object.fromEntries(
    Object.entries(limits).filter(([, value]) => value !== undefined),
  );

const optionally = <A>(value: A | undefined, read: (value: A) => number) =>
  value === undefined ? undefined : read(value);

/** The engine's defaults, under what the site publishes, under `portLimits`. */
export const layerLimits = (
  defaults: Limits,
  published: Limits,
  { portLimits: given = {} }: Settings,
): KnownLimits => {
  const certain = {
    ...defined(published),
    ...defined({
      ...given,
      postSize: optionally(given.postSize, toBytes),
      interval: optionally(given.interval, toMillis),
      threadInterval: optionally(given.threadInterval, toMillis),
    }),
  };
  return {
    limits: { ...defined(defaults), ...certain },
    assumed: (Object.keys(defined(defaults)) as Array<keyof Limits>).filter(
      (name) => !(name in certain),
    ),
  };
};

export interface Breach {
  /** The kind of file, such as `a file of type video/mp4`. */
  readonly file: string;
  /** False if the limit is only assumed. */
  readonly certain: boolean;
}

type Broken = [limit: keyof Limits, breaks: boolean, file: string];

/** The limit that keeps a file off the board, a certain one first. */
export const breachBy = (
  { mime, size }: StoredFile,
  { limits, assumed }: KnownLimits,
): Breach | undefined => {
  const taken = limits.types?.some(
    (type) => type === mime || type === mime?.split("/")[0],
  );
  const broken: Broken[] = [
    ["files", limits.files === 0, "a file on a board for text"],
    ["types", taken === false, `a file of type ${mime ?? "unknown"}`],
    ...(["postSize", "fileSize"] as const).map(
      (name): Broken => [
        name,
        size > (limits[name] ?? size),
        "a file over the size limit",
      ],
    ),
  ];
  const breaches = broken
    .filter(([, breaks]) => breaks)
    .map(([name, , file]) => ({ file, certain: !assumed.includes(name) }));
  return breaches.find(({ certain }) => certain) ?? breaches[0];
};
