import { fields } from "../../adapters/formats/folders/fields.ts";
import { filters } from "../../adapters/formats/folders/filters.ts";
import { defaultTemplate } from "../../adapters/formats/folders/layout.ts";
import type { BareCommand } from "../command.ts";
import { columns, report } from "../output.ts";
import { run } from "../run.ts";

const listing = {
  default: defaultTemplate,
  fields: Object.entries(fields).map(([name, { of, kind, summary }]) => ({
    name,
    of,
    kind: kind ?? "text",
    summary,
  })),
  filters: Object.entries(filters).map(([name, { example, summary }]) => ({
    name,
    example,
    summary,
  })),
};

const forms = [
  ['{subject|text|"none"}', "the first that is not empty"],
  ["{if spoiler}a{else}b{end}", "a if the field has a value, else b"],
  ["{if not tags=sky}a{end}", "a unless it is, or its list holds, that value"],
];

const words = () =>
  [
    columns([
      ["FIELD", "OF", "MEANING"],
      ...listing.fields.map(({ name, of, summary }) => [
        `{${name}}`,
        of,
        summary,
      ]),
    ]),
    columns([
      ["FORM", "MEANING"],
      ...forms,
      ...listing.filters.map(({ example, summary }) => [example, summary]),
    ]),
    `A template names each thread's folder, or with a field of the file, each file.\nThe default is ${listing.default}`,
  ].join("\n\n");

export default (command: BareCommand) =>
  command.action((options) => run(options, report(options, listing, words)));
