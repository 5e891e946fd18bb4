import { mkdtemp } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import * as Effect from "effect/Effect";
import * as Layer from "effect/Layer";
import * as Stream from "effect/Stream";
import { boardThreads } from "../../core/archive/read.ts";
import { onDisk } from "../../core/base/disk.ts";
import { excerpt } from "../../core/base/printable.ts";
import { Reporter } from "../../core/base/reporter.ts";
import { shellWord } from "../../core/base/shell.ts";
import { resolvePlace, targetsAt } from "../../core/mirror/resolve.ts";
import type { Content } from "../../core/model/post.ts";
import { plainText } from "../../core/model/text.ts";
import type { FullThread } from "../../core/model/thread.ts";
import { mirror } from "../../daemon/mirror-once.ts";
import { networkLayer } from "../../daemon/network.ts";
import { archiveLayer, configLayer } from "../../daemon/services.ts";
import type { BareCommand, GlobalOptions } from "../command.ts";
import { confirm } from "../confirm.ts";
import { practiceBoard, servePractice } from "../demo/practice-board.ts";
import { describeMirrored, mirrorRecord } from "../mirror-report.ts";
import { print, printJson } from "../output.ts";
import { exitStatus, run } from "../run.ts";

/** In a checkout, `bump` is not on the path. */
const invocation =
  process.env.npm_lifecycle_event === "demo" ? "npm run bump --" : "bump";

const quoted = (content: Content): string =>
  `"${excerpt(plainText(content.body), 60)}"`;

/** What the archive holds of a thread that the site no longer shows. */
const caughtIn = (thread: FullThread): string[] => [
  ...(thread.state === "deleted"
    ? [
        `thread ${thread.id}, "${thread.posts[0]?.subject}", was deleted, and is kept whole`,
      ]
    : []),
  ...thread.posts.flatMap((post) => [
    ...post.revisions.map(
      (revision) =>
        `post ${post.id} was edited; it first read ${quoted(revision)}`,
    ),
    ...(post.state === "deleted"
      ? [
          `post ${post.id} was deleted, and is kept with its picture: ${quoted(post)}`,
        ]
      : []),
  ]),
];

const offerViewer = Effect.gen(function* () {
  const declined = yield* Effect.isFailure(
    confirm("Start the viewer now?", false),
  );
  if (declined) return;
  const { startViewer } = yield* Effect.promise(
    () => import("../../daemon/web/server.ts"),
  );
  yield* print(
    `Open ${yield* startViewer({ port: 0 })} and press Ctrl+C when you are done.`,
  );
  return yield* Effect.never;
});

const demo = Effect.fnUntraced(function* (options: GlobalOptions) {
  const say = (text: string) => (options.json ? Effect.void : print(text));
  const archive = options.archive
    ? resolve(options.archive)
    : yield* onDisk(tmpdir(), () => mkdtemp(join(tmpdir(), "bump-demo-")));
  const board = practiceBoard(Date.now());
  const url = yield* servePractice(board.answer);
  const data = { sites: { practice: { url, rate: 0, proxy: "" } } };
  const services = networkLayer.pipe(
    Layer.provideMerge(archiveLayer(archive, true)),
    Layer.provideMerge(
      configLayer({ file: join(archive, "sites.json"), data, flags: {} }),
    ),
  );
  const pass = Effect.gen(function* () {
    const results = yield* mirror(
      yield* targetsAt(yield* resolvePlace(`${url}hills/`)),
    );
    for (const result of results)
      yield* result.errors[0] ?? say(`   ${describeMirrored(result)}`);
    return results.map(mirrorRecord);
  }).pipe(Effect.provideService(Reporter, Reporter.defaultValue()));

  yield* Effect.gen(function* () {
    yield* say(
      `1. A practice board is running at ${url}hills/. bump mirrors it:`,
    );
    const first = yield* pass;
    board.change();
    yield* say(
      "2. People post, one edits, a moderator deletes. bump mirrors it again:",
    );
    const second = yield* pass;
    const held = boardThreads({ site: "practice", board: "hills" });
    const caught = [
      ...(yield* Stream.runCollect(Stream.mapConcat(held, caughtIn))),
    ];
    if (options.json)
      return yield* printJson({
        archive,
        passes: [...first, ...second],
        caught,
      });
    yield* say(
      ["3. The site has lost this, and the archive has not:", ...caught].join(
        "\n   ",
      ),
    );
    yield* say(
      `\nThe archive is ${archive}. To read it in a browser:\n   ${invocation} serve --archive ${shellWord(archive)}`,
    );
    if (process.stdin.isTTY && process.stdout.isTTY) yield* offerViewer;
  }).pipe(Effect.provide(services));
});

export default (command: BareCommand) =>
  command.action((options) => run(options, demo(options), exitStatus.done));
