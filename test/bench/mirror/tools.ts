import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { measure, timed } from "../measure.ts";

// Each tool mirrors a board into the folder "out" below `cwd`.

export const bump =
  (...flags: string[]) =>
  ({ site }, cwd) =>
    measure(cwd, ["mirror", site.boardUrl("b"), "--archive", "out", ...flags]);

export const galleryDl = ({ site }, cwd) =>
  timed(cwd, "gallery-dl", [
    "-q",
    "-d",
    "out",
    "-o",
    `extractor.vichan.mine.root=${site.url.slice(0, -1)}`,
    site.boardUrl("b"),
  ]);

export const curl = ({ site, paths }, cwd) => {
  writeFileSync(
    join(cwd, "urls"),
    paths
      .map((path, at) => `url = "${site.url}${path}"\noutput = "out/${at}"\n`)
      .join(""),
  );
  return timed(cwd, "curl", [
    "-sf",
    "--create-dirs",
    "--parallel",
    "--parallel-immediate",
    "--parallel-max",
    "8",
    "-K",
    "urls",
  ]);
};

export const bareNode = ({ site, paths }, cwd) => {
  writeFileSync(
    join(cwd, "urls"),
    paths.map((path) => site.url + path).join("\n"),
  );
  const script = join(import.meta.dirname, "..", "bare-download.js");
  return timed(cwd, process.execPath, [script, "urls"]);
};
