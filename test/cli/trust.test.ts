import { mkdirSync } from "node:fs";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import { beforeEach, expect, onTestFinished, test, vi } from "vitest";
import { checkTrust } from "../../cli/trust.ts";
import { failure } from "../../core/base/error.ts";
import { scratch } from "../support/scratch.ts";

const plugin = { plugins: ["./x.mjs"] };
const alert = { daemon: { alerts: { command: ["./x"] } } };
const nobody = () => undefined;
const yes = () => Effect.void;
const no = () => failure("refused", "Nothing was done.");

let home: string;
beforeEach(() => {
  home = scratch();
  vi.stubEnv("HOME", home);
  vi.stubEnv("XDG_CONFIG_HOME", "");
  vi.stubEnv("BUMP_CONFIG", "");
  onTestFinished(() => void vi.unstubAllEnvs());
});

const outcome = (folder: string, data, ask = nobody, given = undefined) =>
  Effect.runPromise(
    Effect.match(
      checkTrust(
        { file: join(folder, "sites.json"), data, flags: {} },
        given,
        ask,
      ),
      { onSuccess: () => "runs", onFailure: ({ reason }) => reason },
    ),
  );

test.each([plugin, alert])(
  "%j in a found file waits for a yes, which lasts",
  async (data) => {
    const folder = join(home, "unpacked");
    mkdirSync(folder);
    expect(await outcome(folder, data)).toBe("config");
    expect(await outcome(folder, data, no)).toBe("refused");
    expect(await outcome(folder, data)).toBe("config");
    expect(await outcome(folder, data, yes)).toBe("runs");
    expect(await outcome(folder, data)).toBe("runs");
    expect(await outcome(scratch(), data)).toBe("config");
  },
);

test("nothing is asked of a file that is named, at home, or runs no code", async () => {
  expect(await outcome(scratch(), { sites: {} })).toBe("runs");
  expect(await outcome(home, plugin)).toBe("runs");
  expect(await outcome(join(home, ".config/bump"), plugin)).toBe("runs");
  expect(await outcome(scratch(), plugin, nobody, "sites.json")).toBe("runs");
  vi.stubEnv("BUMP_CONFIG", "sites.json");
  expect(await outcome(scratch(), plugin)).toBe("runs");
});
