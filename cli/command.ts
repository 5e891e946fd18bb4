import type { Command, CommandUnknownOpts } from "@commander-js/extra-typings";

export type GlobalOptions = { archive?: string; config?: string; json?: true };

/** A command that so far has only the options that all commands share. */
export type BareCommand = Command<[], GlobalOptions>;

/** Adds a command's arguments, options and action. */
export type DefineCommand = (
  command: BareCommand,
  loadAll: () => Promise<CommandUnknownOpts>,
) => unknown;
