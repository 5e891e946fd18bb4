import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { describe, expect, test } from "vitest";
import { vichan } from "./sites/engines.ts";
import { pictureFile } from "./sites/model.ts";
import { serveSite } from "./sites/site.ts";
import { jsonLines } from "./support/command.ts";
import { installedPackage, lacksPackage } from "./support/package.ts";
import { scratch } from "./support/scratch.ts";

describe.skipIf(lacksPackage())("installed outside the checkout", () => {
  test.each(["pack", "git"])(
    "from %s, it mirrors a board, and its native parts load",
    async (source) => {
      const { project, bin } = installedPackage(source);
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
      expect(
        existsSync(
          join(project, "node_modules", "bump-imageboard", "sites.schema.json"),
        ),
      ).toBe(true);
    },
  );
});
