import { join } from "node:path";
import { lacks } from "./needs.ts";

const projects = process.env.BUMP_TEST_PACKAGES;

/** Installing takes a registry and minutes, so `.ci/install-package` does it once. */
export const lacksPackage = () =>
  lacks("the installed package (BUMP_TEST_PACKAGES)", projects);

/** A project outside the checkout, with bump installed from `npm pack` or from git. */
export const installedPackage = (source: "pack" | "git" = "pack") => {
  const project = join(projects ?? "", source);
  return { project, bin: join(project, "node_modules", ".bin", "bump") };
};
