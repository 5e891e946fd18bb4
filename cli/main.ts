#!/usr/bin/env node
import { commandFirst, joinUnits } from "./command-line.ts";
import { commands } from "./commands.ts";
import { makeProgram } from "./program.ts";

// A reader such as `head` that has seen enough is no failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code === "EPIPE") process.exit(0);
  // A script must not take a cut result for the whole.
  process.stderr.write(
    `bump: Cannot write to standard output (${error.message}). If the disk is full, free some space and run the command again.\n`,
  );
  process.exit(1);
});
process.stderr.on("error", () => {});

const words = commandFirst(
  joinUnits(process.argv.slice(2)),
  Object.keys(commands),
);
const program = await makeProgram(words.slice(0, words[0] === "help" ? 2 : 1));
await program.parseAsync(words, { from: "user" });
