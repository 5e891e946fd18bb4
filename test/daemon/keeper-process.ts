import * as Effect from "effect/Effect";
import { openKeeper } from "../../daemon/control/index.ts";

// A process that opens an archive and holds a name. With "swallow" it applies
// a guest's commit and dies before it can reply.
const [archive, name, mode] = process.argv.slice(2);
setInterval(() => {}, 1000);
Effect.gen(function* () {
  const keeper = yield* openKeeper(archive);
  yield* keeper.hold(name, 1);
  if (mode === "swallow") {
    const { commit } = keeper;
    const die = Effect.sync(() => process.kill(process.pid, "SIGKILL"));
    Object.assign(keeper, {
      commit: (batch) => Effect.zipLeft(commit(batch), die),
    });
  }
  console.log("holding");
  yield* Effect.never;
}).pipe(Effect.scoped, Effect.runPromise);
