import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";

const root = fileURLToPath(new URL("..", import.meta.url));
const layers = ["core", "adapters", "daemon", "cli"];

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
        file: relative(root, file),
        target: target.startsWith(".")
          ? relative(root, join(dirname(file), target))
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
      imports.filter(({ target }) => above.includes(target.split(sep)[0])),
    ).toEqual([]);
  },
);

test("the boorus build on adapters/imageboard, and it on no other adapter", () => {
  const imports = importsOf("adapters/imageboard");
  expect(imports.length).toBeGreaterThan(10);
  expect(
    imports.filter(({ target }) => /^adapters.(?!imageboard)/.test(target)),
  ).toEqual([]);
});

test("no adapter reaches the disk or the network by itself", () => {
  const direct = /^(node:(fs|net|https?|child_process|timers)|undici|level)\b/;
  expect(
    importsOf("adapters").filter(({ target }) => direct.test(target)),
  ).toEqual([]);
});

test("every imported package is a declared dependency", () => {
  const { dependencies } = JSON.parse(
    readFileSync(join(root, "package.json"), "utf8"),
  );
  const packages = layers
    .flatMap(importsOf)
    .filter(({ target }) => !/^node:|\.(ts|json)$/.test(target))
    .map(({ target }) => /^(@[^/]+\/)?[^/]+/.exec(target)?.[0]);
  expect([...new Set(packages)].sort()).toEqual(
    Object.keys(dependencies)
      .filter((name) => name !== "commander")
      .sort(),
  );
});
