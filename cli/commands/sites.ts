import type { BareCommand } from "../commands.ts";

export default (command: BareCommand) =>
  command.action(() => command.error("NOT BUILT YET"));
