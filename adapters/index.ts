import type { Adapter, Adapters } from "../core/adapter/adapter.ts";
import { car } from "./car/index.ts";
import { danbooru } from "./danbooru/index.ts";
import { folders } from "./folders/index.ts";
import { html } from "./html/index.ts";
import { jschan } from "./jschan/index.ts";
import { jsonl } from "./jsonl/index.ts";
import { lynxchan } from "./lynxchan/index.ts";
import { pack } from "./pack/index.ts";
import { philomena } from "./philomena/index.ts";
import { twibooru } from "./twibooru/index.ts";
import { vichan } from "./vichan/index.ts";

/** What is built in, behind the user's plugins, which know their sites best. */
export const adaptersWith = (
  plugins: ReadonlyArray<Adapter> = [],
): Adapters["Type"] => {
  const engines = [
    ...plugins,
    vichan,
    lynxchan,
    jschan,
    philomena,
    twibooru,
    danbooru,
  ];
  const ofEngines = engines.flatMap((engine) => engine.formats ?? []);
  return { engines, formats: [jsonl, pack, folders, html, car, ...ofEngines] };
};
