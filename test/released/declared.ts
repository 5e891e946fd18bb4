import { API, SymbolFlags } from "typescript/sync";
import { commands } from "../../cli/commands.ts";
import { makeProgram } from "../../cli/program.ts";
import { sitesJsonSchema } from "../../core/config/schema.ts";
import manifest from "../../package.json" with { type: "json" };

/** Something that a program can rely on, and where it is. */
export type Fact = [place: string, word: string];

export const at = (place: string, words: string[]): Fact[] =>
  words.map((word) => [place, word]);

export const commandLine = async () =>
  (await makeProgram(Object.keys(commands))).commands.flatMap((command) =>
    at(command.name(), [
      ...command.registeredArguments.flatMap(
        ({ argChoices = [""], variadic, required }, place) => [
          ...argChoices.map((choice) => `${place + 1}=${choice}`),
          ...(variadic ? [`${place + 1}...`] : []),
          ...(required ? [] : [`${place + 1}?`]),
        ],
      ),
      ...command.options.flatMap(({ short, long, required, argChoices }) =>
        (short ? [short, long] : [long]).flatMap((flag) =>
          required ? (argChoices ?? [""]).map((one) => `${flag}=${one}`) : flag,
        ),
      ),
    ]),
  );

/** The properties of a JSON Schema, with each type or value that they take. */
const properties = (root, place: string, schema = root): Fact[] => {
  const forms = ({ $ref, ...own }) =>
    $ref
      ? forms(
          $ref
            .split("/")
            .slice(1)
            .reduce((part, key) => part[key], root),
        )
      : ((own.anyOf ?? own.allOf)?.flatMap(forms) ?? [own]);
  return forms(schema).flatMap((form) =>
    Object.entries({
      ...form.properties,
      "*": form.additionalProperties ?? form.items,
    })
      .filter(([, inner]) => typeof inner === "object")
      .flatMap(([name, inner]) => [
        ...at(
          place,
          forms(inner)
            .flatMap((one) => one.enum ?? one.type ?? "")
            .map((kind) => `${name}=${kind}`),
        ),
        ...properties(root, `${place}.${name}`, inner),
      ]),
  );
};

export const settings = () => properties(sitesJsonSchema(), "sites.json");

export const exported = async () => {
  const facts = at("package.json", Object.keys(manifest.exports));
  for (const entry of ["index", "contract"]) {
    const values = await import(`../../dist/${entry}.js`);
    facts.push(...at(entry, Object.keys(values)));
    for (const [name, value] of Object.entries(values)) {
      const members = name === "Effect" ? value : value.fields;
      facts.push(...at(`${entry}.${name}`, Object.keys(members ?? {})));
    }
  }
  return facts;
};

/** Each exported type with its members. One that is required ends in "!". */
export const types = () => {
  const api = new API({ cwd: process.cwd() });
  try {
    const [{ checker, program }] = api
      .createSnapshot({ openProjects: ["tsconfig.types.json"] })
      .getProjects();
    return ["core/index.ts", "core/contract/index.ts"].flatMap((entry) =>
      checker
        .getExportsOfModule(
          checker.getSymbolAtLocation(program.getSourceFile(entry)),
        )
        .flatMap((named) => {
          const symbol =
            named.flags & SymbolFlags.Alias
              ? checker.getAliasedSymbol(named)
              : named;
          if (!(symbol.flags & SymbolFlags.Type)) return [];
          const type = checker.getDeclaredTypeOfSymbol(symbol);
          const isRecord =
            !checker.isArrayLikeType(type) &&
            !checker.isTypeAssignableTo(type, checker.getStringType());
          const members = (isRecord ? checker.getPropertiesOfType(type) : [])
            .filter(({ name }) => !name.startsWith("__"))
            .flatMap(({ name, flags }) =>
              flags & SymbolFlags.Optional ? name : `${name}!`,
            );
          return [[entry, named.name], ...at(named.name, members)];
        }),
    );
  } finally {
    api.close();
  }
};
