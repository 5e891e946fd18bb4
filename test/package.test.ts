import { execFile } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { describe, expect, test } from "vitest";
import manifest from "../package.json" with { type: "json" };
import lockfile from "../package-lock.json" with { type: "json" };
import { vichan } from "./sites/engines.ts";
import { pictureFile } from "./sites/model.ts";
import { serveSite } from "./sites/site.ts";
import { jsonLines } from "./support/command.ts";
import { installedPackage, lacksPackage, ways } from "./support/package.ts";
import { scratch } from "./support/scratch.ts";

// npm heeds no lockfile in a package that comes as a file or from git. So all is
// bundled but these, and what they depend on is named with its version.
const unbundled = ["effect", "level", "libsql", "sharp"];

test("an installer is left no choice of version", () => {
  const loose = {};
  const visit = (path: string) => {
    const { dependencies = {} } = lockfile.packages[path];
    for (const [name, range] of Object.entries(dependencies)) {
      const nested = `${path}/node_modules/${name}`;
      const found = lockfile.packages[nested] ? nested : `node_modules/${name}`;
      const { version } = lockfile.packages[found];
      if (range !== version) loose[name] = version;
      visit(found);
    }
  };
  for (const name of unbundled) {
    loose[name] = lockfile.packages[`node_modules/${name}`].version;
    visit(`node_modules/${name}`);
  }
  expect(manifest.dependencies, "bundled packages are devDependencies").toEqual(
    loose,
  );
  expect(JSON.stringify(lockfile)).not.toContain('"resolved"');
});

describe.skipIf(lacksPackage())("installed outside the checkout", () => {
  test.each(ways)(
    "from %s, it mirrors a board, and its native parts load",
    async (source) => {
      const { folder, bin } = installedPackage(source);
      const cwd = scratch();
      const bump = async (...args) =>
        (
          await promisify(execFile)(bin, [...args, "--archive", "archive"], {
            cwd,
          })
        ).stdout;
      const site = await serveSite(vichan);
      const { files } = site.post("b", {
        text: "hello",
        files: [pictureFile(1)],
      });
      const board = `${site.host}/b`;
      await bump("mirror", site.boardUrl("b"), "--rate", "0");
      expect(
        jsonLines(await bump("export", board, "--to", "jsonl")),
      ).toMatchObject([
        { text: "hello", files: [{ sha256: files[0].sha256 }] },
      ]);
      expect(jsonLines(await bump("search", "hello", "--json"))).toHaveLength(
        1,
      );
      await bump("export", board, "--to", "car", "--out", "b.car");
      await bump("export", board, "--to", "vichan-sql", "--out", "bundle");
      expect(existsSync(join(folder, "sites.schema.json"))).toBe(true);
      const { matches } = JSON.parse(
        await bump("similar", files[0].sha256, "--json"),
      );
      expect(matches).toHaveLength(1);
      for (const [name, version] of Object.entries(manifest.dependencies)) {
        const [path] = [join(folder, "node_modules"), join(folder, "..")]
          .map((packages) => join(packages, name, "package.json"))
          .filter(existsSync);
        expect(JSON.parse(readFileSync(path, "utf8")).version, name).toBe(
          version,
        );
      }
    },
  );
});
