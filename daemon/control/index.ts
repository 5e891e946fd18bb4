import { openLevelKeeper } from "../../core/archive/level-keeper.ts";

// NOT BUILT YET: the control socket
export const openKeeper = openLevelKeeper;
