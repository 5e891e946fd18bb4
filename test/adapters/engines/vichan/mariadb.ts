import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir, userInfo } from "node:os";
import { join } from "node:path";
import { program } from "../../../support/needs.ts";
import { until } from "../../../support/until.ts";

/** A MariaDB of the test's own, which listens only on a socket in its folder. */
export const startMariadb = async () => {
  const folder = mkdtempSync(join(tmpdir(), "bump-mariadb-"));
  const own = ["--no-defaults", `--socket=${join(folder, "socket")}`];
  const data = [
    `--datadir=${join(folder, "data")}`,
    `--user=${userInfo().username}`,
    "--innodb-log-file-size=8M",
  ];
  execFileSync("mariadb-install-db", [own[0], ...data, "--skip-test-db"], {
    stdio: "ignore",
  });
  const server = spawn(
    program("mariadbd"),
    [...own, ...data, "--skip-networking", "--skip-grant-tables"],
    { stdio: "ignore" },
  );
  const client = (input: string | Buffer, ...args: string[]) =>
    spawnSync("mariadb", [...own, ...args], {
      input,
      encoding: "utf8",
      maxBuffer: 1 << 28,
    });
  await until("MariaDB", () => client("SELECT 1").status === 0);
  return {
    /** The command line that reaches this server and no other. */
    command: ["mariadb", ...own].join(" "),
    socket: join(folder, "socket"),
    client,
    stop: async () => {
      server.kill("SIGKILL");
      await once(server, "exit");
      rmSync(folder, { recursive: true, force: true });
    },
  };
};
