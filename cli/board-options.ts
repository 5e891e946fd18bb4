import type { Command } from "@commander-js/extra-typings";
import type { GlobalOptions } from "./command.ts";

const listed = (text: string, earlier: string[] | undefined): string[] => [
  ...(earlier ?? []),
  ...text.split(","),
];

/** For a command that takes a whole site. `findBoards` reads their values. */
export const withBoardOptions = <
  Args extends unknown[],
  Options extends GlobalOptions,
>(
  command: Command<Args, Options>,
) =>
  command
    .option(
      "--rename <old=new>",
      "give a board another name (repeatable, or with commas)",
      listed,
    )
    .option(
      "--leave-out <board>",
      "of a site: all boards but this (repeatable, or with commas)",
      listed,
    );
