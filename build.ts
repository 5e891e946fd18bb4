import { readFile, rm, writeFile } from "node:fs/promises";
import { parse } from "acorn";
import { simple } from "acorn-walk";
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
  "undici",
]);

/**
 * Node 20 makes new hidden classes for every `{ ...a, b }` that adds a key. That
 * takes ten times as long, and slows all code that reads the result. A member
 * in front, which changes nothing, avoids it.
 */
const withQuickSpreads = (code: string): string => {
  const places: number[] = [];
  simple(parse(code, { ecmaVersion: "latest", sourceType: "module" }), {
    ObjectExpression: ({ start, end, properties: [first, second] }) => {
      if (first?.type !== "SpreadElement" || second === undefined) return;
      if (!code.slice(start, end).includes("__proto__")) places.push(start + 1);
    },
  });
  return [0, ...places.sort((a, b) => a - b)]
    .map((from, at) => code.slice(from, places[at]))
    .join("__proto__:Object.prototype,");
};

await rm("dist/chunks", { recursive: true, force: true });
const { metafile } = await build({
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
  metafile: true,
});
for (const file of Object.keys(metafile.outputs))
  await writeFile(file, withQuickSpreads(await readFile(file, "utf8")));
await writeFile(
  "sites.schema.json",
  `${JSON.stringify(sitesJsonSchema(), null, 2)}\n`,
);
