import { execFileSync } from "node:child_process";

/** Tests run the bundle that users run, so it is built first. */
export default () => {
  execFileSync(process.execPath, ["--import", "tsx", "build.ts"], {
    stdio: "inherit",
  });
};
