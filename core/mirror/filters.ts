import { formatBytes, toBytes } from "../base/units.ts";
import type { LayeredSettings } from "../config/layers.ts";
import type { Attachment } from "../model/file.ts";
import { extensionOf, listedType, typeOfName } from "../model/media-type.ts";

/** `word` is an extension, a kind such as `video`, or a whole media type. */
const isOfType = (file: Attachment, given: string): boolean => {
  const word = given.toLowerCase().replace(/^\*?\.|\/\*$/g, "");
  const type = listedType(file);
  if (word === extensionOf(file.name)) return true;
  return (
    type !== null &&
    [word, typeOfName(`.${word}`)].some(
      (one) => one === type || one === type.split("/")[0],
    )
  );
};

export const tooLarge = (settings: LayeredSettings): string =>
  `it is larger than maxFileSize, ${formatBytes(toBytes(settings.maxFileSize))}`;

/** Why the settings leave a file out, if they do. */
export const skipReason = (
  file: Attachment,
  settings: LayeredSettings,
): string | undefined => {
  const { size } = file.claims;
  const { types, skipTypes, minFileSize = 0 } = settings;
  if (!settings.media) return "media is turned off";
  if (types && !types.some((word) => isOfType(file, word)))
    return "its type is not in types";
  if (skipTypes?.some((word) => isOfType(file, word)))
    return "its type is in skipTypes";
  if (size === undefined) return undefined;
  if (size > toBytes(settings.maxFileSize)) return tooLarge(settings);
  return size < toBytes(minFileSize)
    ? `it is smaller than minFileSize, ${formatBytes(toBytes(minFileSize))}`
    : undefined;
};

/** Differs when skipped files must be judged again. */
export const filterSignature = ({
  media,
  types,
  skipTypes,
  minFileSize,
  maxFileSize,
}: LayeredSettings): string =>
  JSON.stringify({ media, types, skipTypes, minFileSize, maxFileSize });
