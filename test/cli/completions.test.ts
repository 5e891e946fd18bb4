import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { newUser } from "../support/command.ts";
import { lacksProgram } from "../support/needs.ts";

/** For each shell, a script that prints what it offers at the end of the line in `$LINE`. */
const drivers = {
  bash: `source ./script; read -ra COMP_WORDS <<<"$LINE"; COMP_CWORD=$((\${#COMP_WORDS[@]} - 1)); _bump; echo "\${COMPREPLY[@]}"`,
  fish: "source ./script; complete -C $LINE | cut -f1",
  // zsh completes only at a prompt, so one is run on a terminal of its own.
  zsh: `zmodload zsh/zpty; zpty shell zsh -f -i
    zpty -w shell 'autoload compinit; compinit -uD; source ./script; bump() { echo "\${@[-1]}" >offered; exit }'
    zpty -w shell "$LINE"$'\\t'
    while zpty -r shell >/dev/null; do :; done; cat offered`,
};

for (const [shell, driver] of Object.entries(drivers)) {
  test.skipIf(lacksProgram(shell))(
    `${shell} completes commands, options and values`,
    async () => {
      const user = newUser();
      writeFileSync(
        join(user.home, "script"),
        await user.ok("completions", shell),
      );
      const offered = (LINE: string) =>
        execFileSync(shell, ["-c", driver], {
          cwd: user.home,
          env: { PATH: process.env.PATH, HOME: user.home, LINE },
          encoding: "utf8",
          timeout: 60_000,
        }).trim();
      expect(offered("bump unw")).toBe("unwatch");
      expect(offered("bump mirror --conc")).toBe("--concurrency");
      expect(offered("bump export a/b --to vichan-s")).toBe("vichan-sql");
      expect(offered("bump completions fi")).toBe("fish");
    },
  );
}
