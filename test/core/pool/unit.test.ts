import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { newUser } from "../../support/command.ts";
import { lacksProgram } from "../../support/needs.ts";

test.skipIf(lacksProgram("systemd-analyze")).each(["--user", "--system"])(
  "the workers' template for %s passes verify",
  async (manager) => {
    const user = newUser();
    const folder = join(user.home, "units");
    const args = ["service", "--worker", manager, "--unit-dir", folder];
    user.configure({});
    expect((await user.bump(...args)).stderr).toContain('there is no "pool"');
    user.configure({
      pool: { redis: "redis://127.0.0.1:1" },
      store: {
        endpoint: "http://127.0.0.1:1",
        bucket: "bump",
        accessKey: "id",
        secretKey: { credential: "s3" },
      },
    });
    const { units, steps } = JSON.parse(
      await user.ok(...args, "--install", "--json"),
    );
    expect(units).toMatchObject([
      { path: join(folder, "bump-worker@.service") },
    ]);
    expect(units[0].text).toMatch(/ worker --config \S+ --name %H-%i /);
    expect(units[0].text).toContain("LoadCredential=s3:");
    expect(steps[1]).toMatch(/enable --now bump-worker@1\.service$/);
    expect(existsSync(user.archive)).toBe(false);
    expect(
      spawnSync(
        "systemd-analyze",
        [manager, "verify", "--recursive-errors=no", units[0].path],
        {
          encoding: "utf8",
          env: {
            PATH: process.env.PATH,
            HOME: user.home,
            XDG_RUNTIME_DIR: user.home,
          },
        },
      ),
    ).toMatchObject({ status: 0, stdout: "", stderr: "" });
  },
);
