import { get } from "node:http";
import * as Effect from "effect/Effect";
import { expect, test } from "vitest";
import { Reporter } from "../../core/base/reporter.ts";
import duty from "../../daemon/duties/metrics.ts";
import { inArchive } from "../support/archive.ts";
import { scratch } from "../support/scratch.ts";
import { until } from "../support/until.ts";

const statusAs = (url: string, host: string) =>
  new Promise((resolve) =>
    get(url, { headers: { host } }, (reply) =>
      resolve(reply.resume().statusCode),
    ),
  );

test("a stranger's name is refused however loopback is spelt", async () => {
  let url: string;
  const notice = (_, text: string) => {
    url = /http\S+/.exec(text)?.[0];
  };
  const ask = Effect.promise(async () => {
    await until("the address", () => url);
    return [
      await statusAs(url, "localhost"),
      await statusAs(url, "stranger.example"),
    ];
  });
  const statuses = await inArchive(
    scratch(),
    Effect.raceFirst(duty(), ask).pipe(
      Effect.provideService(Reporter, { notice, progress: () => {} }),
    ),
    { daemon: { metrics: { port: 0, host: "localhost" } } },
  );
  expect(statuses).toEqual([200, 403]);
});
