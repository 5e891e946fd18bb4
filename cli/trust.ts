import { existsSync, realpathSync } from "node:fs";
import { appendFile, mkdir } from "node:fs/promises";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import * as Effect from "effect/Effect";
import { onDisk } from "../core/base/disk.ts";
import { failure } from "../core/base/error.ts";
import { excerpt } from "../core/base/printable.ts";
import { type Config, configHome } from "../core/config/configuration.ts";
import { readTextFile } from "../core/config/text-file.ts";
import { confirm } from "./confirm.ts";

const programsIn = ({ data }: Config): string[] => [
  ...(data.plugins ?? []),
  ...(data.daemon?.alerts?.command?.slice(0, 1) ?? []),
];

const real = (path: string) => (existsSync(path) ? realpathSync(path) : path);

const askAtTerminal = (question: string) =>
  process.stdin.isTTY ? confirm(question, false) : undefined;

/**
 * A sites.json that merely lies in the current folder may be a stranger's, so
 * it runs no code until the user has said yes once for that folder. Its owner
 * tells nothing: whoever unpacks a folder owns it.
 */
export const checkTrust = Effect.fnUntraced(function* (
  config: Config,
  given: string | undefined,
  ask: typeof askAtTerminal = askAtTerminal,
) {
  const programs = programsIn(config);
  if (programs.length === 0 || given || process.env.BUMP_CONFIG) return;
  const list = join(configHome(), "trusted-folders");
  const agreed = existsSync(list)
    ? (yield* readTextFile(list, "the trusted folders")).split(/\r?\n/)
    : [];
  const folder = real(dirname(config.file));
  if ([homedir(), configHome(), ...agreed].map(real).includes(folder)) return;
  const warning = `${config.file} would run code as you: ${excerpt(programs.join(", "))}.`;
  // A line break in its name would put another folder on the list.
  const yes =
    !/[\r\n]/.test(folder) && ask(`${warning} Trust this folder from now on?`);
  if (!yes) {
    return yield* failure(
      "config",
      `${warning} If you trust it, give it as --config, or run "bump sites" there in a terminal and answer yes.`,
    );
  }
  yield* yes;
  yield* onDisk(list, async () => {
    await mkdir(dirname(list), { recursive: true });
    await appendFile(list, `${agreed.at(-1) ? "\n" : ""}${folder}\n`);
  });
});
