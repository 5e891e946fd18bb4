import { rm, writeFile } from "node:fs/promises";
import { build } from "esbuild";
import { sitesJsonSchema } from "./core/config/schema.ts";
import manifest from "./package.json" with { type: "json" };

// Bundling what every command loads makes it start several times as fast.
// The rest is native or seldom used, and loads from node_modules.
const bundled = new Set([
  "@commander-js/extra-typings",
  "@effect/platform",
  "@effect/platform-node",
  "@effect/rpc",
  "ajv",
  "cheerio",
  "commander",
  "crc-32",
  "diff",
  "effect",
  "entities",
  "fastest-levenshtein",
  "file-type",
  "htmlparser2",
  "ipaddr.js",
  "jsonc-parser",
  "markdown-it",
  "mime",
  "snappyjs",
  "undici",
]);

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
  external: Object.keys(manifest.dependencies).filter(
    (name) => !bundled.has(name),
  ),
  banner: {
    js: 'import{createRequire as __createRequire}from"node:module";const require=__createRequire(import.meta.url);',
  },
  logLevel: "warning",
});
await writeFile(
  "sites.schema.json",
  `${JSON.stringify(sitesJsonSchema(), null, 2)}\n`,
);
