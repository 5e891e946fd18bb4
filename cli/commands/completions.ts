import {
  Argument,
  type CommandUnknownOpts,
  type Option,
} from "@commander-js/extra-typings";
import { adaptersWith } from "../../adapters/index.ts";
import type { BareCommand } from "../command.ts";
import {
  type CompletedCommand,
  type CompletedOption,
  completionScripts,
} from "../completion-scripts.ts";
import { report } from "../output.ts";
import { run } from "../run.ts";

const valueOfOption = (option: Option): CompletedOption["value"] => {
  if (!option.required && !option.optional) return undefined;
  const { engines, formats } = adaptersWith();
  const named = { "--to": formats, "--engine": engines }[option.long ?? ""];
  const kind = /<(dir|file|path)>/.test(option.flags) ? "path" : "free";
  return option.argChoices ?? named?.map(({ name }) => name) ?? kind;
};

const completed = (command: CommandUnknownOpts): CompletedCommand => ({
  name: command.name(),
  summary: command.summary(),
  options: command
    .createHelp()
    .visibleOptions(command)
    .map((option) => ({
      name: option.long ?? "",
      summary: option.description,
      value: valueOfOption(option),
    })),
  words: command.registeredArguments.flatMap(
    (argument) => argument.argChoices ?? [],
  ),
});

const usage = `
Add one of these to your shell's start-up file:
  source <(bump completions bash)
  source <(bump completions zsh)    # after compinit
  bump completions fish | source`;

export default (
  command: BareCommand,
  loadAll: () => Promise<CommandUnknownOpts>,
) =>
  command
    .addArgument(
      new Argument("<shell>").choices(["bash", "zsh", "fish"] as const),
    )
    .addHelpText("after", usage)
    .action(async (shell, options) => {
      const program = await loadAll();
      const script = completionScripts[shell](program.commands.map(completed));
      await run(
        options,
        report(options, { shell, script }, () => script),
      );
    });
