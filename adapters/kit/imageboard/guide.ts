import { type Board, count, excerpt, type Loss } from "../../../core/index.ts";

/** What a bundle holds, and so which limits of the target it meets. */
export interface Facts {
  readonly uri: string;
  readonly threads: number;
  readonly posts: number;
  readonly files: number;
  readonly mostReplies: number;
  /** The highest number that the board has used. */
  readonly highest: number;
}

const lossReport = (losses: ReadonlyArray<Loss>): string =>
  losses.length === 0
    ? "Nothing."
    : `${losses.map((loss) => `- ${loss.what}: ${count(loss.count, "time")}`).join("\n")}

losses.json names the posts, by their ids in the archive.`;

/** Whoever creates the board on the site needs these. */
const titles = ({ title, description }: Board): string =>
  Object.entries({ Title: title, Description: description })
    .map(([name, text]) =>
      text ? `${name}: \`${excerpt(text, 500).replaceAll("`", "'")}\`\n\n` : "",
    )
    .join("");

/** The README.md of a bundle. */
export const guideOf = (
  board: Board,
  facts: Facts,
  steps: string,
  losses: ReadonlyArray<Loss>,
): string => `# Import bundle for /${facts.uri}/

${titles(board)}It holds ${count(facts.threads, "thread")}, ${count(facts.posts, "post")} and ${count(facts.files, "file")}. Back the site's database up first. Run the commands in this folder, in one shell, as root.

${steps}
## If the load is refused

A load that worked ends with "added N posts". It changes nothing if the board has another post under one of the bundle's numbers. Export again with the \`--offset\` that the message names, or with \`--board\` and a new name.

Loading again is safe: it adds only the posts that the board lacks. That includes any that moderators have deleted since.

## Not converted over

${lossReport(losses)}
`;

/** Copies `site/<folder>` in, replacing nothing. The engine's user owns `owned`. */
export const copyCommands = (folder: string, owned: string): string =>
  `mkdir -p site/${folder}
cp -Rn site/. "$SITE"
chown -R --reference="$SITE"/${owned} "$SITE"/${folder}`;
