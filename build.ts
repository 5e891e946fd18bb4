import { copyFile, readFile, rm, writeFile } from "node:fs/promises";
import { dirname, relative, resolve } from "node:path";
import standalone from "ajv/dist/standalone/index.js";
import { build, type Plugin } from "esbuild";
import { sitesJsonSchema } from "./core/config/schema.ts";
import { ajv, validate } from "./core/config/validator.ts";

/** With all that these import, it is most of what any command needs. */
const common = [
  "cli/run.ts",
  "daemon/mirror-once.ts",
  "daemon/network.ts",
  "core/mirror/resolve.ts",
  "core/index.ts",
]
  .map((file) => `import ${JSON.stringify(resolve(file))};`)
  .join("");

/**
 * esbuild makes a chunk for each set of entries that share some code, and Node
 * takes a millisecond over each of a hundred. The common code stays in one
 * piece if each command, and all that loads later, is said to need the whole.
 */
const fewChunks: Plugin = {
  name: "few-chunks",
  setup: ({ onResolve, onLoad }) => {
    onLoad(
      { filter: /[/\\]cli[/\\]commands[/\\][\w-]+\.ts$/ },
      async ({ path }) => ({
        contents: common + (await readFile(path, "utf8")),
        loader: "ts",
      }),
    );
    onResolve({ filter: /^\..*\.ts$/ }, ({ kind, path, importer }) =>
      kind === "dynamic-import"
        ? {
            path: relative(".", resolve(dirname(importer), path)),
            namespace: "later",
          }
        : undefined,
    );
    onLoad({ filter: /./, namespace: "later" }, async ({ path }) => {
      const hasDefault = /^export default/m.test(await readFile(path, "utf8"));
      const exported = ["*", ...(hasDefault ? ["{ default }"] : [])].map(
        (names) => `export ${names} from ${JSON.stringify(resolve(path))};`,
      );
      return { contents: common + exported.join(""), resolveDir: "." };
    });
  },
};

const compiledValidator: Plugin = {
  name: "compiled-validator",
  setup: ({ onLoad }) =>
    onLoad({ filter: /core[/\\]config[/\\]validator\.ts$/ }, () => ({
      contents: standalone.default(ajv, validate),
    })),
};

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
  plugins: [fewChunks, compiledValidator],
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
await build({
  entryPoints: ["core/archive/disk-thread.ts"],
  outfile: "dist/disk-thread.cjs",
  bundle: true,
  platform: "node",
  logLevel: "warning",
});
await copyFile(
  "node_modules/@bokuweb/zstd-wasm/dist/common/zstd.wasm",
  "dist/chunks/zstd.wasm",
);
/** A page's script takes a few pure functions from files whose other imports need Node. */
const onlyWhatIsUsed: Plugin = {
  name: "only-what-is-used",
  setup: ({ onResolve }) => {
    onResolve({ filter: /^node:|^file-type$/ }, () => ({
      external: true,
      sideEffects: false,
    }));
    onResolve({ filter: /^\..*\.ts$/ }, ({ path, resolveDir }) => ({
      path: resolve(resolveDir, path),
      sideEffects: false,
    }));
  },
};

for (const [name, folder, plugins] of [
  ["page", "browser", []],
  ["search", "static/search", [onlyWhatIsUsed]],
] as const) {
  const { outputFiles } = await build({
    entryPoints: [`adapters/formats/html/${folder}/main.ts`],
    bundle: true,
    plugins: [...plugins],
    minify: true,
    format: "iife",
    target: "es2022",
    write: false,
    logLevel: "warning",
  });
  await writeFile(
    `dist/${name}-script.json`,
    JSON.stringify(outputFiles[0]?.text),
  );
}
await writeFile(
  "sites.schema.json",
  `${JSON.stringify(sitesJsonSchema(), null, 2)}\n`,
);
