import { describe, expect, test } from "vitest";
import { adaptersWith } from "../../adapters/index.ts";
import { importerContract } from "../../core/contract/index.ts";
import { jschan, lynxchan, vichan } from "../sites/engines.ts";
import { openFixture } from "../sites/fixture.ts";

describe.each([
  ["vichan", vichan, {}],
  ["vichan in a sub-directory", vichan, { root: "/a/forum/" }],
  ["infinity", vichan, { dialect: "infinity" }],
  ["4chan", vichan, { dialect: "4chan" }],
  ["LynxChan", lynxchan, {}],
  ["LynxChan 1.7", lynxchan, { dialect: "1.7" }],
  ["jschan", jschan, {}],
  ["jschan of 2019", jschan, { dialect: "2019" }],
])("%s", (_, engine, options) => {
  const { engines } = adaptersWith();
  const adapter = engines.find(({ name }) => name === engine.name);
  const open = () => openFixture(engine, options);
  // Plain vichan has no list of boards. Every other check must apply.
  const unlisted = engine === vichan && options.dialect === undefined;
  for (const { name, run } of importerContract(adapter, open)) {
    const idle = unlisted && name === "names the board, if it lists any";
    test(name, async () =>
      expect(await run()).toBe(idle ? "skipped" : "passed"),
    );
  }
});
