import * as Effect from "effect/Effect";
import { inform } from "../../core/base/reporter.ts";
import { Configuration } from "../../core/config/configuration.ts";
import { startViewer } from "../web/server.ts";
import type { Duty } from "./duty.ts";

const duty: Duty = Effect.fnUntraced(function* () {
  const url = yield* startViewer((yield* Configuration).data.viewer);
  yield* inform(`The viewer is at ${url}`);
  return yield* Effect.never;
});

export default duty;
