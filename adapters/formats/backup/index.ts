import type { BackupEngine } from "../../../core/import/backup/engine.ts";
import { asagi } from "./asagi.ts";
import { jschan } from "./jschan.ts";
import { lynxchan } from "./lynxchan.ts";
import { vichan } from "./vichan.ts";

export const engines: ReadonlyArray<BackupEngine> = [
  vichan,
  lynxchan,
  jschan,
  asagi,
];
