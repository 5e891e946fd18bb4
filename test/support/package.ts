import { join } from "node:path";
import { lacks } from "./needs.ts";

const projects = process.env.BUMP_TEST_PACKAGES;

/** Installing takes a registry and minutes, so `.ci/install-package` does it once. */
export const lacksPackage = () =>
  lacks("the installed package (BUMP_TEST_PACKAGES)", projects);

export const ways = ["pack", "git", "pack-global", "git-global"];

/** bump as installed from `npm pack` or from git, in a project or under a global prefix. */
export const installedPackage = (way = "pack") => {
  const project = join(projects ?? "", way);
  const isGlobal = way.endsWith("-global");
  const packages = join(project, isGlobal ? "lib" : "", "node_modules");
  const bin = join(project, isGlobal ? "bin" : "node_modules/.bin", "bump");
  return { project, bin, folder: join(packages, "bump-imageboard") };
};
