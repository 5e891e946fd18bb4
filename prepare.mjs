// npm runs this after "npm ci", before "npm pack", and twice in its clone of a
// git URL: from an "npm install" that it starts there, and then to pack it.
//
// That "npm install" inherits --global. It then installs nothing in the clone,
// and puts a link to the clone, which is soon deleted, in place of the folder
// that the first npm is filling with the dependencies. Both are mended here.
import { execSync } from "node:child_process";
import * as fs from "node:fs";
import { join } from "node:path";

const { env } = process;
const name = env.npm_package_name;
const note = "unlinked-folder";

const run = (command, cwd) => execSync(command, { cwd, stdio: "inherit" });
const installLocked = (flags, cwd) =>
  run(
    `npm ci --global=false --location=project --prefix=. --ignore-scripts --prefer-offline ${flags}`,
    cwd,
  );

const undoLink = () => {
  const lib = process.platform === "win32" ? "" : "lib";
  const packages = join(env.npm_config_global_prefix, lib, "node_modules");
  const home = join(packages, name);
  if (!fs.existsSync(home) || fs.realpathSync(home) !== process.cwd()) return;
  fs.unlinkSync(home);
  const aside = fs
    .readdirSync(packages)
    .find((one) => one.startsWith(`.${name}-`));
  if (aside) fs.renameSync(join(packages, aside), home);
  else fs.mkdirSync(home);
  fs.writeFileSync(note, home);
};

/** What was being written while the link stood is lost. */
const refill = (home) => {
  for (const file of ["package.json", "package-lock.json"])
    fs.copyFileSync(file, join(home, file));
  installLocked("--omit=dev", home);
  fs.rmSync(join(home, "package-lock.json"));
};

if (env._PACOTE_NO_PREPARE_ && env.INIT_CWD === process.cwd()) undoLink();
else {
  if (!fs.existsSync("node_modules/tsx")) installLocked("--include=dev");
  run("tsx build.ts");
  run("tsc -p tsconfig.types.json");
  if (fs.existsSync(note)) refill(fs.readFileSync(note, "utf8"));
}
