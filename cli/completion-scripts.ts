import { singleQuoted } from "../core/base/shell.ts";

export interface CompletedOption {
  /** With its dashes. */
  readonly name: string;
  readonly summary: string;
  /** Left out for an option that takes no value. */
  readonly value?: "path" | "free" | ReadonlyArray<string>;
}

export interface CompletedCommand {
  readonly name: string;
  readonly summary: string;
  readonly options: ReadonlyArray<CompletedOption>;
  /** The words that its arguments can be; with none, a file is offered. */
  readonly words: ReadonlyArray<string>;
}

type Commands = ReadonlyArray<CompletedCommand>;

const names = (items: ReadonlyArray<{ name: string }>): string =>
  items.map(({ name }) => name).join(" ");

const bashCases = ({ name, options, words }: CompletedCommand): string[] => [
  ...options.flatMap(({ name: option, value }) =>
    value === undefined
      ? []
      : `    "${name} ${option}") words="${typeof value === "string" ? "" : value.join(" ")}" ;;`,
  ),
  `    "${name} "*) [[ $word == -* ]] && words="${names(options)}" || words="${words.join(" ")}" ;;`,
];

const bash = (commands: Commands): string => `_bump() {
  local word=\${COMP_WORDS[COMP_CWORD]} words
  case "\${COMP_WORDS[1]} \${COMP_WORDS[COMP_CWORD - 1]}" in
    *" \${COMP_WORDS[0]}") words="${names(commands)}" ;;
${commands.flatMap(bashCases).join("\n")}
  esac
  COMPREPLY=($(compgen -W "$words" -- "$word"))
}
complete -o default -F _bump bump`;

const zshOption = ({ name, summary, value }: CompletedOption): string => {
  const action =
    typeof value === "object"
      ? `(${value.join(" ")})`
      : value === "path"
        ? "_files"
        : " ";
  return singleQuoted(
    `${name}[${summary.replace(/[[\]\\]/g, "\\$&")}]${value === undefined ? "" : `:value:${action}`}`,
  );
};

const zshCase = ({ name, options, words }: CompletedCommand): string => {
  const rest = singleQuoted(
    `*:argument:${words.length > 0 ? `(${words.join(" ")})` : "_files"}`,
  );
  return `    ${name}) _arguments ${[...options.map(zshOption), rest].join(" \\\n      ")} ;;`;
};

const zsh = (commands: Commands): string => `#compdef bump
_bump() {
  if (( CURRENT == 2 )); then
    local -a names=(
${commands.map(({ name, summary }) => `      ${singleQuoted(`${name}:${summary}`)}`).join("\n")}
    )
    _describe command names
    return
  fi
  shift words
  (( CURRENT-- ))
  case $words[1] in
${commands.map(zshCase).join("\n")}
  esac
}
if [[ $funcstack[1] == _bump ]]; then _bump "$@"; else compdef _bump bump; fi`;

const fishValue = (value: CompletedOption["value"]): string => {
  if (typeof value === "object")
    return ` -x -a ${singleQuoted(value.join(" "))}`;
  return value === undefined ? "" : { path: " -r", free: " -x" }[value];
};

const fish = (commands: Commands): string =>
  commands
    .flatMap(({ name, summary, options, words }) => {
      const within = `complete -c bump -n '__fish_seen_subcommand_from ${name}'`;
      return [
        `complete -c bump -n __fish_use_subcommand -f -a ${name} -d ${singleQuoted(summary)}`,
        ...(words.length > 0
          ? [`${within} -f -a ${singleQuoted(words.join(" "))}`]
          : []),
        ...options.map(
          (option) =>
            `${within} -l ${option.name.slice(2)}${fishValue(option.value)} -d ${singleQuoted(option.summary)}`,
        ),
      ];
    })
    .join("\n");

export const completionScripts = { bash, zsh, fish };
