import { copyFile, rm, writeFile } from "node:fs/promises";
import { build } from "esbuild";
import { sitesJsonSchema } from "./core/config/schema.ts";

await rm("dist/chunks", { recursive: true, force: true });
await build({
  entryPoints: {
    bump: "cli/main.ts",
    index: "core/index.ts",
    writing: "core/writing.ts",
    contract: "core/contract/index.ts",
  },
  outdir: "dist",
  chunkNames: "chunks/[name]-[hash]",
  bundle: true,
  splitting: true,
  minify: true,
  format: "esm",
  platform: "node",
  target: "node20",
  mainFields: ["module", "main"],
  // All but the native packages is bundled: commands start several times as
  // fast, and users run the very versions that were tested.
  external: ["level", "classic-level", "libsql", "sharp", "msgpackr-extract"],
  banner: {
    js: 'import{createRequire as __createRequire}from"node:module";const require=__createRequire(import.meta.url);',
  },
  // zstd-wasm looks for its binary beside its code.
  define: { __dirname: "import.meta.dirname" },
  logLevel: "warning",
});
await copyFile(
  "node_modules/@bokuweb/zstd-wasm/dist/common/zstd.wasm",
  "dist/chunks/zstd.wasm",
);
const browser = await build({
  entryPoints: ["adapters/formats/html/browser/main.ts"],
  bundle: true,
  minify: true,
  format: "iife",
  target: "es2022",
  write: false,
  logLevel: "warning",
});
await writeFile(
  "dist/page-script.json",
  JSON.stringify(browser.outputFiles[0]?.text),
);
await writeFile(
  "sites.schema.json",
  `${JSON.stringify(sitesJsonSchema(), null, 2)}\n`,
);
