import { parseArgs } from "node:util";
import { openInjuries } from "./injuries.ts";

const { values } = parseArgs({
  options: {
    seed: { type: "string", default: "1" },
    seeds: { type: "string", default: "300" },
  },
});

const { run, close } = await openInjuries();
const outcomes = {};
for (let at = 0; at < Number(values.seeds); at++) {
  const { outcome } = await run(Number(values.seed) + at).catch((error) => {
    console.log(error.message);
    process.exitCode = 1;
    return { outcome: "broke a promise" };
  });
  outcomes[outcome] = (outcomes[outcome] ?? 0) + 1;
}
await close();
console.log("Injuries to db/:", outcomes);
