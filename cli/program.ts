import { Command } from "@commander-js/extra-typings";
import { printable } from "../core/base/printable.ts";
import { carryOptions } from "../core/base/shell.ts";
import { version } from "../core/base/version.ts";
import { commands, loadCommand } from "./commands.ts";

const footer = `
"bump <url>" and "bump <site> <board>" are short for "bump mirror ...".
Exit status: 0 done; 1 failed; 2 wrong usage or configuration; 3 partly done, run it again.`;

/** The command line, with the options of the commands named in `loaded`. */
export const makeProgram = async (loaded: ReadonlyArray<string>) => {
  const program = new Command("bump")
    .description(
      "Mirror an imageboard, keep it fresh, read it, and port it to any other engine.",
    )
    .version(version)
    .addHelpText("after", footer)
    .configureOutput({ outputError: (text, write) => write(printable(text)) })
    .hook("preAction", (_, command) => {
      // What the viewer and the daemon say may reach strangers.
      const isPrivate = !["serve", "daemon"].includes(command.name());
      const given: Record<string, unknown> = isPrivate ? command.opts() : {};
      carryOptions(
        ["archive", "config"].flatMap((name) =>
          given[name] ? [`--${name}`, String(given[name])] : [],
        ),
      );
    })
    .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2));
  for (const [name, summary] of Object.entries(commands)) {
    const command = program
      .command(name)
      .summary(summary)
      .description(`${summary.charAt(0).toUpperCase()}${summary.slice(1)}.`)
      .showHelpAfterError(`See "bump ${name} --help".`)
      .option(
        "--archive <dir>",
        "the archive (default: $BUMP_ARCHIVE, else ~/.local/share/bump)",
      )
      .option(
        "--config <file>",
        "sites.json (default: $BUMP_CONFIG, else ./sites.json, else ~/.config/bump/sites.json)",
      )
      .option("--json", "print the result as JSON");
    if (!loaded.includes(name)) continue;
    const define = await loadCommand(name);
    define(command, () => makeProgram(Object.keys(commands)));
  }
  return program;
};
