import { Option } from "@commander-js/extra-typings";
import * as Effect from "effect/Effect";
import { holdsBoard } from "../../core/archive/boards.ts";
import { sites } from "../../core/archive/tables.ts";
import { failure } from "../../core/base/error.ts";
import { bumpCommand } from "../../core/base/shell.ts";
import { formatBytes } from "../../core/base/units.ts";
import { Configuration } from "../../core/config/configuration.ts";
import { type Placement, publications } from "../../core/ipfs/publications.ts";
import { ipfsSettings, pinSettings } from "../../core/ipfs/settings.ts";
import { describeLacking, lackingIn } from "../../core/mirror/lacks.ts";
import { boardName } from "../../core/model/board.ts";
import { findBoard } from "../../core/query/find-boards.ts";
import { pointerName } from "../../core/query/pointer.ts";
import { likeliest } from "../../core/query/pointers.ts";
import { isHeld } from "../../core/query/records.ts";
import type { BareCommand, GlobalOptions } from "../command.ts";
import { confirm } from "../confirm.ts";
import { nodeOption } from "../node-option.ts";
import { describeLosses, report } from "../output.ts";
import { runInArchive } from "../run.ts";

interface PublishOptions extends GlobalOptions {
  readonly api?: string;
  readonly ipns?: true;
  readonly includeDeleted?: true;
  readonly unpin?: true;
  readonly forget?: true;
  readonly yes?: true;
}

const publisher = Effect.promise(() => import("../../core/ipfs/publish.ts"));

const withdraw = Effect.fnUntraced(function* (
  place: Placement,
  options: PublishOptions,
) {
  const { forget, unpublish } = yield* publisher;
  const unpinned = yield* options.forget
    ? Effect.as(forget(place), [])
    : unpublish(place);
  const result = {
    board: boardName(place),
    api: place.api,
    root: null,
    unpinned,
  };
  yield* report(options, result, ({ board, api }) =>
    options.forget
      ? `${board}: its publication at ${api} is forgotten. The node was not asked.`
      : `${board}: unpinned at ${api}. Other nodes may keep copies.`,
  );
});

const publishBoard = Effect.fnUntraced(function* (
  given: string,
  options: PublishOptions,
) {
  const config = yield* Configuration;
  const settings = ipfsSettings(config);
  const all = yield* publications.list([]);
  // A purged board is known only by its publication.
  const published = (name: string) =>
    all.find((one) => boardName(one) === name);
  const [pointer] = yield* likeliest(given, (one) =>
    Effect.map(isHeld(one), (held) => held || !!published(pointerName(one))),
  );
  const purged =
    pointer && !(yield* isHeld(pointer)) && published(pointerName(pointer));
  const { site, board } =
    published(given) ?? (purged || (yield* findBoard(given, "publish")));
  const earlier = all.filter((one) => one.site === site && one.board === board);
  const [only] = earlier.length === 1 && !config.data.ipfs?.api ? earlier : [];
  const place = { site, board, api: options.api ?? only?.api ?? settings.api };
  const name = boardName(place);
  const record = yield* sites.get([site]);
  if (
    options.unpin ||
    options.forget ||
    !record ||
    !(yield* holdsBoard(place))
  ) {
    if (earlier.some(({ api }) => api === place.api))
      return yield* withdraw(place, options);
    return yield* failure(
      "not-found",
      `${name} is not published at ${place.api}. "${bumpCommand("status", "--json")}" lists what is, and where.`,
    );
  }
  const includeDeleted = options.includeDeleted ?? false;
  const agreed = earlier.some(
    (one) => one.root !== null && (one.includeDeleted || !includeDeleted),
  );
  yield* confirm(
    `Publishing cannot be undone: anyone may fetch ${name}${includeDeleted ? ", with what moderators removed," : ""} and keep it, and your node's address is visible as its source. Publish it?`,
    agreed || options.yes,
  );
  const ipns = options.ipns ?? pinSettings(config, record, place).ipns;
  const done = yield* (yield* publisher).publish(place, {
    includeDeleted,
    ipns,
  });
  const url = `${settings.gateway}ipfs/${done.root}/`;
  const lacking = yield* lackingIn([place]);
  const result = { board: name, api: place.api, ...done, url, lacking };
  yield* report(options, result, () =>
    [
      `${name}: pinned ${formatBytes(done.bytes)}, of which ${formatBytes(done.sentBytes)} had to be sent.`,
      `CID:  ${done.root}`,
      `Read: ${url}`,
      ...(done.ipns ? [`IPNS: ${settings.gateway}ipns/${done.ipns}/`] : []),
      ...(done.losses.length > 0 ? ["Not carried over:"] : []),
      ...describeLosses(done.losses),
      ...describeLacking(lacking),
    ].join("\n"),
  );
});

const publishing = ["ipns", "includeDeleted"];

export default (command: BareCommand) =>
  command
    .argument("<board>", "site/board, or any URL of the board")
    .addOption(nodeOption())
    .option(
      "--ipns",
      "also point the board's own IPNS name at it, now and later",
    )
    .option("--include-deleted", "also what moderators removed")
    .addOption(
      new Option("--unpin", "take the board off the node").conflicts(
        publishing,
      ),
    )
    .addOption(
      new Option(
        "--forget",
        "drop the record of a node that is gone",
      ).conflicts([...publishing, "unpin"]),
    )
    .option("-y, --yes", "do not ask before the first publication")
    .action((board, options) =>
      runInArchive(options, publishBoard(board, options)),
    );
