import { cutToBytes, folded, safeName, splitExtension } from "./names.ts";

/** Where the names that are given out are kept. */
export interface Register {
  readonly get: (key: string) => string | undefined;
  readonly set: (key: string, value: string) => Promise<void>;
}

const aFile = "";

const within = (folder: string, name: string): string =>
  folder === "" ? name : `${folder}/${name}`;

/** A folder keeps its first spelling, and steps aside for a file of its name. */
export const claimFolder = async (
  register: Register,
  names: ReadonlyArray<string>,
): Promise<string> => {
  let folder = "";
  for (const name of names) {
    folder = within(folder, safeName(name));
    while (register.get(folded(folder)) === aFile) folder += "_";
    const spelt = register.get(folded(folder));
    if (spelt === undefined) await register.set(folded(folder), folder);
    folder = spelt ?? folder;
  }
  return folder;
};

/**
 * A path for a file and for each of its companions, which add `suffixes` to it.
 * The first to ask has the plain name, and a namesake has its `mark` added, so
 * a new post renames nothing.
 */
export const claimFile = async (
  register: Register,
  names: ReadonlyArray<string>,
  mark: string,
  suffixes: ReadonlyArray<string> = [],
): Promise<string> => {
  const folder = await claimFolder(register, names.slice(0, -1));
  const [stem, extension] = splitExtension(safeName(names.at(-1) ?? ""));
  const own = `_${cutToBytes(safeName(mark), 20)}`;
  for (let attempt = 0; ; attempt += 1) {
    const extra = ["", own][attempt] ?? `${own}_${attempt}`;
    const path = within(folder, stem + extra + extension);
    const keys = ["", ...suffixes].map((suffix) => folded(path + suffix));
    if (keys.some((key) => register.get(key) !== undefined)) continue;
    for (const key of keys) await register.set(key, aFile);
    return path;
  }
};
