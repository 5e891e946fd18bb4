import { vichan } from "./vichan/read.ts";

export { vichan };

export const engines = [vichan];
