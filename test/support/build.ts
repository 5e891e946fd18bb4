import { execFileSync } from "node:child_process";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";

const changedAt = (path: string) =>
  statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

const sources = () => [
  "build.ts",
  "package.json",
  "package-lock.json",
  "sites.json",
  ...["adapters", "cli", "core", "daemon"].flatMap((folder) => [
    folder,
    ...readdirSync(folder, { recursive: true }).map((name) =>
      join(folder, name),
    ),
  ]),
];

/** Tests run the bundle that users run, so it is built first, unless it is fresh. */
export default () => {
  const built = Math.min(
    ...["dist/bump.js", "sites.schema.json"].map(changedAt),
  );
  if (sources().every((path) => changedAt(path) < built)) return;
  execFileSync(process.execPath, ["--import", "tsx", "build.ts"], {
    stdio: "inherit",
  });
};
