import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import type { Exporter, SiteRequest } from "../../../core/adapter/exporter.ts";
import { failure } from "../../../core/base/error.ts";
import { excerpt } from "../../../core/base/printable.ts";
import { withHeldBytes } from "../../../core/export/held-bytes.ts";
import { inScratch, openSpill } from "../../../core/export/spill.ts";
import { defaultTemplate, readLayout } from "./layout.ts";
import { threadEntries } from "./thread-entries.ts";

const site = Effect.fnUntraced(function* ({ boards, options }: SiteRequest) {
  const { template, route = [], sidecars = [] } = options;
  const unknown = sidecars.find((kind) => kind !== "hydrus");
  if (unknown !== undefined) {
    return yield* failure(
      "usage",
      `--sidecars takes "hydrus", not "${excerpt(unknown)}".`,
    );
  }
  const layout = yield* readLayout(template?.at(-1) ?? defaultTemplate, route);
  const register = yield* openSpill();
  return Stream.flatMap(Stream.fromIterable(boards), (request) =>
    Stream.mapConcatEffect(request.view.threads, (thread) =>
      Effect.flatMap(withHeldBytes(thread, request.losses), (held) =>
        inScratch(() => threadEntries({ ...request, layout, register }, held)),
      ),
    ),
  );
}, Stream.unwrapScoped);

export const exporter: Exporter = {
  entries: (request) => site({ ...request, boards: [request] }),
  site,
};
