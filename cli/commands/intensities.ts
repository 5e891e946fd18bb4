import * as Effect from "effect/Effect";
import { quadrants } from "../../core/media/intensities.ts";
import type { BareCommand } from "../command.ts";
import { report } from "../output.ts";
import { measureNamed } from "../picture-file.ts";
import { run } from "../run.ts";

export default (command: BareCommand) =>
  command
    .argument(
      "<file>",
      "a picture; its values are printed as nw, ne, sw and se",
    )
    .option("--legacy", "the old scale of Booru-on-Rails and Twibooru")
    .action((file, options) =>
      run(
        options,
        Effect.flatMap(measureNamed(file), ({ current, legacy }) =>
          report(options, options.legacy ? legacy : current, (values) =>
            quadrants.map((name) => values[name].toFixed(6)).join("\t"),
          ),
        ),
      ),
    );
