import { attribute, html, joined, type Part } from "./markup.ts";

/** What a reader may choose about the look of pages. Of each, the first is the usual one. */
export const choices = {
  theme: ["auto", "light", "dark", "yotsuba", "yotsuba-blue", "tomorrow"],
  layout: ["auto", "roomy", "dense"],
  times: ["UTC", "local"],
} as const;

export type Choice = keyof typeof choices;
export const choiceNames = Object.keys(choices) as Choice[];

/** Where a server remembers the choices. Elsewhere the script does. */
export interface Choosing {
  readonly chosen: Partial<Record<Choice, string>>;
  readonly address: (name: Choice, value: string) => string;
}

/** For the root element, where the style sheet and the script read them. */
export const chosenAttributes = (choosing?: Choosing): Part =>
  choiceNames.map((name) => {
    const value = choosing?.chosen[name];
    return value !== choices[name][0] && attribute(`data-${name}`, value);
  });

const labels = { theme: "Theme", layout: "Layout", times: "Times" };

export const choiceMenu = (choosing?: Choosing): Part =>
  choiceNames.map((name) => {
    const current = choosing?.chosen[name] ?? choices[name][0];
    const options = choices[name].map((value) => {
      const mark = value === current && html` aria-current="true"`;
      return choosing
        ? html`<a href="${choosing.address(name, value)}" rel="nofollow"${mark}>${value}</a>`
        : html`<button name="${name}" value="${value}"${mark}>${value}</button>`;
    });
    const needsScript = !choosing || name === "times";
    return html`<span class="choice${needsScript && " scripted"}">${labels[name]}: ${joined(options, " ")}</span>`;
  });
