import type { Adapter, Adapters } from "../core/adapter/adapter.ts";
import { classicEngines } from "./engines/classic/index.ts";
import { danbooru } from "./engines/danbooru/index.ts";
import { foolfuuka } from "./engines/foolfuuka/index.ts";
import { jschan } from "./engines/jschan/index.ts";
import { lynxchan } from "./engines/lynxchan/index.ts";
import { philomena } from "./engines/philomena/index.ts";
import { tinyib } from "./engines/tinyib/index.ts";
import { twibooru } from "./engines/twibooru/index.ts";
import { vichan } from "./engines/vichan/index.ts";
import { formats } from "./formats/index.ts";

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
    foolfuuka,
    tinyib,
    ...classicEngines,
  ];
  const ofEngines = engines.flatMap((engine) => engine.formats ?? []);
  return { engines, formats: [...formats, ...ofEngines] };
};
