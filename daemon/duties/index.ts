import type { Config } from "../../core/config/configuration.ts";
import { boardsOf } from "../../core/config/layers.ts";
import type { Settings } from "../../core/config/schema.ts";
import type { DutyEntry } from "./duty.ts";

const layersOf = ({ data }: Config): Settings[] => [
  data.defaults ?? {},
  ...Object.values(data.engines ?? {}),
  ...Object.values(data.sites ?? {}).flatMap((site) => [
    site,
    ...Object.values(boardsOf(site)),
  ]),
];

const always = (name: string, duty: keyof typeof import("./upkeep.ts")) => ({
  name,
  wanted: () => true,
  load: async () => ({ default: (await import("./upkeep.ts"))[duty] }),
});

export const duties: ReadonlyArray<DutyEntry> = [
  {
    name: "metrics",
    wanted: ({ data }) => data.daemon?.metrics !== undefined,
    load: () => import("./metrics.ts"),
  },
  {
    name: "viewer",
    wanted: ({ data }) => data.viewer?.enabled === true,
    load: () => import("./viewer.ts"),
  },
  {
    name: "port",
    wanted: (config) => layersOf(config).some(({ portTo }) => portTo),
    load: () => import("./port.ts"),
  },
  {
    name: "IPFS",
    wanted: (config) =>
      config.data.ipfs !== undefined || layersOf(config).some(({ pin }) => pin),
    load: () => import("./ipfs.ts"),
  },
  always("search index", "indexing"),
  always("purge", "purging"),
  always("intensities", "measuring"),
];
