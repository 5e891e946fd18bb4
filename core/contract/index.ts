import type { Adapter } from "../adapter/adapter.ts";
import { changes } from "./changes.ts";
import { faults } from "./faults.ts";
import type { Fixture } from "./fixture.ts";
import { reading } from "./reading.ts";
import { openVisitor } from "./visitor.ts";

export type { Fixture, NewPost } from "./fixture.ts";

export interface Check {
  readonly name: string;
  /** Rejects if the importer fails it. It is skipped if the fixture lacks what it needs. */
  readonly run: () => Promise<"passed" | "skipped">;
}

/**
 * What bump relies on in every importer, as checks for any test runner. Each
 * check calls `open` for a site of its own, and closes it.
 */
export const importerContract = (
  adapter: Adapter,
  open: () => Fixture | Promise<Fixture>,
): ReadonlyArray<Check> =>
  Object.entries({ ...reading, ...changes, ...faults }).map(
    ([name, check]) => ({
      name,
      run: async () => {
        const site = await open();
        try {
          const visitor = await openVisitor(adapter, site);
          const outcome = check({ adapter, site, visitor });
          return (await outcome.finally(visitor.close)) ?? "passed";
        } finally {
          await site.close();
        }
      },
    }),
  );
