import type { DutyEntry } from "./duty.ts";

export const duties: ReadonlyArray<DutyEntry> = [
  {
    name: "metrics",
    wanted: ({ data }) => data.daemon?.metrics !== undefined,
    load: () => import("./metrics.ts"),
  },
];
