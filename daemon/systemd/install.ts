import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { chown, mkdir, readFile, stat, writeFile } from "node:fs/promises";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import * as Effect from "effect/Effect";
import { onDisk, replaceFile } from "../../core/base/disk.ts";
import { failure } from "../../core/base/error.ts";
import { signature, type Unit, type UnitOptions } from "./units.ts";

export const unitFolder = (system: boolean): string =>
  system
    ? "/etc/systemd/system"
    : join(
        process.env.XDG_CONFIG_HOME || join(homedir(), ".config"),
        "systemd/user",
      );

const id = async (flag: string, account: string): Promise<string> =>
  (await promisify(execFile)("id", [flag, "--", account])).stdout.trim();

/** Who a system unit runs as: the owner of the path, else whoever asks. */
export const defaultAccount = (path: string) =>
  Effect.promise(async () => {
    const owner = await stat(path).catch(() => undefined);
    const uid = String(
      owner?.uid ?? process.env.SUDO_UID ?? process.getuid?.(),
    );
    return id("-un", uid).catch(() => uid);
  });

/** systemd refuses to start a unit whose writable path is absent. */
const makeArchive = Effect.fnUntraced(function* ({
  archive,
  account,
}: UnitOptions) {
  if (account === undefined) return;
  const [uid, gid] = yield* Effect.tryPromise({
    try: () => Promise.all([id("-u", account), id("-g", account)]),
    catch: () =>
      failure(
        "usage",
        `There is no account "${account}". Make it with "useradd --system ${account}", or give another as --run-as.`,
      ),
  });
  if (archive === undefined) return;
  const owner = yield* onDisk(archive, async () => {
    if (await mkdir(archive, { recursive: true }))
      await chown(archive, Number(uid), Number(gid));
    return (await stat(archive)).uid;
  });
  if (owner === Number(uid)) return;
  return yield* failure(
    "usage",
    `${archive} does not belong to ${account}, so the service could not write to it. Change its owner with "chown -R", or give its owner as --run-as.`,
  );
});

/** Writes the units, and what they need in order to start. It starts nothing. */
export const installUnits = Effect.fnUntraced(function* (
  folder: string,
  units: ReadonlyArray<Unit>,
  options: UnitOptions,
) {
  for (const { name } of units) {
    const path = join(folder, name);
    if (!existsSync(path)) continue;
    const held = yield* onDisk(path, () => readFile(path, "utf8"));
    if (held.startsWith(signature)) continue;
    return yield* failure(
      "refused",
      `${path} was not written by bump, and is left alone. Remove it, or choose another --name.`,
    );
  }
  yield* makeArchive(options);
  const { config } = options;
  yield* onDisk(config, async () => {
    if (existsSync(config)) return;
    await mkdir(dirname(config), { recursive: true });
    await writeFile(config, "{}\n", { flag: "wx" });
  });
  yield* onDisk(folder, async () => {
    await mkdir(folder, { recursive: true });
    for (const { name, text } of units)
      await replaceFile(join(folder, name), text);
  });
});
