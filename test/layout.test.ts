import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";

const root = fileURLToPath(new URL("..", import.meta.url));
const layers = ["core", "adapters", "daemon", "cli"];

const pathOf = (file: string) => relative(root, file).replaceAll(sep, "/");

const importsOf = (layer: string) =>
  readdirSync(join(root, layer), { recursive: true })
    .filter((name) => name.endsWith(".ts"))
    .map((name) => join(root, layer, name))
    .flatMap((file) =>
      [
        ...readFileSync(file, "utf8").matchAll(
          /(?:from |import\(\s*)"([^"\s]+)"/g,
        ),
      ].map(([, target]) => ({
        file: pathOf(file),
        target: target.startsWith(".")
          ? pathOf(join(dirname(file), target))
          : target,
      })),
    );

test.each(layers)(
  "%s imports only from itself and the layers below",
  (layer) => {
    const above = [...layers.slice(layers.indexOf(layer) + 1), "test"];
    const imports = importsOf(layer);
    expect(imports.length).toBeGreaterThan(10);
    expect(
      imports.filter(({ target }) => above.includes(target.split("/")[0])),
    ).toEqual([]);
  },
);

/** Each imports only from those before it. */
const coreLayers =
  "base model config archive adapter net store media query search mirror export import port ipfs pool takedown verify contract".split(
    " ",
  );
const entries = ["core/index.ts", "core/writing.ts", "core/contract/index.ts"];

test("core holds its layers, its entries and nothing else", () => {
  expect(readdirSync(join(root, "core")).sort()).toEqual(
    [...coreLayers, "index.ts", "writing.ts", "README.md"].sort(),
  );
});

test.each(coreLayers)("core/%s imports only from the layers below", (layer) => {
  const allowed = coreLayers.slice(0, coreLayers.indexOf(layer) + 1);
  expect(
    importsOf(`core/${layer}`).filter(
      ({ target }) =>
        target.startsWith("core/") && !allowed.includes(target.split("/")[1]),
    ),
  ).toEqual([]);
});

/** One circle among the edges, as the names along it; empty if there is none. */
const circleIn = (edges) => {
  const cleared = new Set();
  const from = (name, path) => {
    if (path.includes(name)) return [...path.slice(path.indexOf(name)), name];
    if (cleared.has(name)) return undefined;
    for (const { file, target } of edges) {
      const circle = file === name && from(target, [...path, name]);
      if (circle) return circle;
    }
    cleared.add(name);
  };
  return edges.map(({ file }) => from(file, [])).find(Boolean) ?? [];
};

test("no files need each other, even for a type", () => {
  const pair = [
    { file: "a", target: "b" },
    { file: "b", target: "a" },
  ];
  expect(circleIn(pair)).toEqual(["a", "b", "a"]);
  expect(circleIn(layers.flatMap(importsOf))).toEqual([]);
});

test("no folders of core need each other", () => {
  const edges = importsOf("core")
    .filter(
      ({ file, target }) =>
        target.startsWith("core/") && !entries.includes(file),
    )
    .map(({ file, target }) => ({
      file: dirname(file),
      target: dirname(target),
    }))
    .filter(({ file, target }) => file !== target);
  expect(circleIn(edges)).toEqual([]);
});

test("engines and their kit see core as a plugin does", () => {
  const used = ["adapters/engines", "adapters/kit"]
    .flatMap(importsOf)
    .filter(({ target }) => target.startsWith("core/"));
  expect(used.length).toBeGreaterThan(10);
  expect(used.filter(({ target }) => !entries.includes(target))).toEqual([]);
});

test.each([
  ["adapters/kit", /^adapters\/(?!kit)/],
  ["adapters/kit/imageboard", /^adapters\/kit\/booru/],
  ["adapters/engines", /^adapters\/formats/],
])("%s builds on nothing above it", (folder, above) => {
  const imports = importsOf(folder);
  expect(imports.length).toBeGreaterThan(10);
  expect(imports.filter(({ target }) => above.test(target))).toEqual([]);
});

test("every folder of the source says what it is for", () => {
  const folders = layers.flatMap(importsOf).map(({ file }) => dirname(file));
  expect(
    [...new Set(folders)].filter(
      (folder) => !existsSync(join(root, folder, "README.md")),
    ),
  ).toEqual([]);
});

test("no adapter reaches the disk or the network by itself", () => {
  const direct = /^(node:(fs|net|https?|child_process|timers)|undici|level)\b/;
  expect(
    importsOf("adapters").filter(({ target }) => direct.test(target)),
  ).toEqual([]);
});

test("every imported package is declared, and every bundled one is imported", () => {
  const { dependencies, devDependencies } = JSON.parse(
    readFileSync(join(root, "package.json"), "utf8"),
  );
  const packagesIn = (folders: string[]) =>
    folders
      .flatMap(importsOf)
      .filter(({ target }) => !/^node:|\.(ts|json)$/.test(target))
      .map(({ target }) => /^(@[^/]+\/)?[^/]+/.exec(target)?.[0]);
  const declared = { ...dependencies, ...devDependencies };
  expect(packagesIn(layers).filter((name) => !declared[name])).toEqual([]);
  const imported = packagesIn([...layers, "test"]);
  const tools = /^(@types\/.*|@biomejs\/biome|commander|esbuild|tsx)$/;
  expect(
    Object.keys(devDependencies).filter(
      (name) => !imported.includes(name) && !tools.test(name),
    ),
  ).toEqual([]);
});
