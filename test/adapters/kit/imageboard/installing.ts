import { execFile } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { scratch } from "../../../support/scratch.ts";
import { filesIn } from "./exported.ts";

/** A folder with these files, as an engine's installation. */
export const engineFolder = (files: Record<string, string>) => {
  const folder = scratch();
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  return folder;
};

export const contentsOf = (folder: string) =>
  filesIn(folder).map((path) => [
    path,
    readFileSync(join(folder, path), "base64"),
  ]);

/** Runs a bundle's install.sh from elsewhere, as the program that it is. */
export const install = (bundle, ...args: string[]) =>
  new Promise<{ status: number; stdout: string; stderr: string }>((resolve) =>
    execFile(
      join(bundle.out, "install.sh"),
      args,
      { cwd: "/", env: { PATH: process.env.PATH } },
      (error, stdout, stderr) =>
        resolve({ status: Number(error?.code ?? 0), stdout, stderr }),
    ),
  );
