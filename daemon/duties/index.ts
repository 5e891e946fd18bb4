import type { DutyEntry } from "./duty.ts";

export const duties: ReadonlyArray<DutyEntry> = [];
