import { jschan } from "./jschan/read.ts";
import { lynxchan } from "./lynxchan/read.ts";
import { vichan } from "./vichan/read.ts";

export { jschan, lynxchan, vichan };

export const engines = [vichan, lynxchan, jschan];
