import type { Location } from "../../../core/index.ts";

export const decodedSegment = (segment: string): string => {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
};

const boardPage = /^(?:catalog|index|threads|archive|\d+)(?:\.html?|\.json)?$/;

/**
 * What a path can mean on an imageboard, whose site may be in a sub-directory.
 * `threadFolder` matches the folder of a board that its threads are in.
 */
export const locatePath = (
  origin: string,
  path: string,
  threadFolder: RegExp,
): Location[] => {
  const segments = path.split("/").filter(Boolean);
  const site = (depth: number) => ({
    root: [origin, ...segments.slice(0, depth), ""].join("/"),
  });
  const board = (depth: number): Location[] => {
    const name = segments[depth];
    return name === undefined
      ? []
      : [{ ...site(depth), board: decodedSegment(name) }];
  };
  // The number can be followed by a slug, or by vichan's `+50`.
  for (const at of [segments.length - 1, segments.length - 2]) {
    const thread = /^\d+(?=$|[-+.%])/.exec(segments[at] ?? "")?.[0];
    if (thread && at >= 2 && threadFolder.test(segments[at - 1] ?? ""))
      return board(at - 2).map((place) => ({ ...place, thread }));
  }
  const name = segments.at(-1) ?? "";
  const depth = segments.length - 1;
  const isFile = /\.(?:html?|json|js|php)$/.test(name);
  if (!isFile) {
    const asFolder = [...board(depth), site(depth + 1)];
    if (!boardPage.test(name)) return asFolder;
    return path.endsWith("/")
      ? [...asFolder, ...board(depth - 1)]
      : [...board(depth - 1), ...asFolder];
  }
  return name.startsWith("boards.")
    ? [site(depth)]
    : [...board(depth - 1), site(depth)];
};
