import { count, excerpt, type Loss } from "../../../core/index.ts";

/** What a bundle holds of one board, and so which limits of the target it meets. */
export interface BoardFacts {
  readonly uri: string;
  readonly title: string;
  readonly description: string;
  readonly offset: number;
  readonly threads: number;
  readonly posts: number;
  readonly files: number;
  readonly mostReplies: number;
  /** The highest number that the board has used, with the offset. */
  readonly highest: number;
}

interface Guide {
  readonly boards: ReadonlyArray<BoardFacts>;
  readonly installer: { readonly engine: string; readonly example: string };
  /** The new site's, if it was given. */
  readonly url: URL | undefined;
  readonly steps: string;
  readonly losses: ReadonlyArray<Loss>;
  readonly lacking: ReadonlyArray<Lacking>;
}

/** A board's name in the bundle, and what the archive is known to lack of it. */
type Lacking = readonly [uri: string, lacks: ReadonlyArray<string>];

const lackReport = (lacking: ReadonlyArray<Lacking>): string => {
  const lines = lacking.flatMap(([uri, lacks]) =>
    lacks.length > 0 ? `- /${uri}/ lacks ${lacks.join(", ")}` : [],
  );
  return lines.length === 0
    ? "Nothing that is known."
    : `${lines.join("\n")}

Before the old site goes, ask \`bump status <board>\` why, and how to get it.`;
};

const lossReport = (losses: ReadonlyArray<Loss>): string =>
  losses.length === 0
    ? "Nothing."
    : `${losses.map((loss) => `- ${loss.what}: ${count(loss.count, "time")}`).join("\n")}

losses.json names the posts, by their ids in the archive.`;

const quoted = (text: string): string =>
  text && `\`${excerpt(text, 500).replaceAll("`", "'").replaceAll("|", "¦")}\``;

const row = (board: BoardFacts): string =>
  `| ${[
    `/${board.uri}/`,
    quoted(board.title),
    quoted(board.description),
    board.threads,
    board.posts,
    board.files,
    board.mostReplies,
  ].join(" | ")} |`;

/** The README.md of a bundle. */
export const guideOf = ({
  boards,
  installer: { engine, example },
  url,
  steps,
  losses,
  lacking,
}: Guide): string => `# Import bundle for ${engine}

| Board | Title | Description | Threads | Posts | Files | Most replies |
|---|---|---|---|---|---|---|
${boards.map(row).join("\n")}

## Install

Back the site's database up first. Then name ${engine}'s folder, as root or as the user that it runs as. The site can stay up.

    ./install.sh --dry-run ${example}
    ./install.sh ${example}

It checks numbers, limits, files and disk space before it writes, and names each setting that it changes. \`--help\` lists its options.

Nothing changes if a board has another post under one of the bundle's numbers. Export again with the \`--offset\` that the message names, or give the board another name with \`--rename\`.

Installing again is safe: it adds only the posts that the site lacks. That includes any that moderators have deleted since, but none that they have moved.

## Old links

Include \`redirects.nginx.conf\` or \`redirects.apache.conf\` where your web server answers for the old site's name. ${
  url
    ? `They lead to ${url.href}.`
    : "They are for a new site that takes that name over. If it has another, export again with `--site-url`."
}

## By hand

These are the steps of install.sh. Run them in this folder, in one shell, as root.

${steps}
## Missing from the archive

${lackReport(lacking)}

## Not carried over

${lossReport(losses)}
`;

/** Copies `site/` in, replacing nothing, and gives `folders` to the owner of `owned`. */
export const copyCommands = (
  folders: ReadonlyArray<string>,
  owned: string,
): string =>
  `mkdir -p ${folders.map((folder) => `site/${folder}`).join(" ")}
cp -Rn site/. "$SITE"
chown -R --reference="$SITE"/${owned} ${folders.map((folder) => `"$SITE"/${folder}`).join(" ")}`;
