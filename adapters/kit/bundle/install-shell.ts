import { type Entry, toJson } from "../../../core/index.ts";
import type { BoardFacts } from "./guide.ts";

/** The part of an installation that runs on the engine's own interpreter. */
export interface Installer {
  readonly engine: string;
  /** A usual place of the engine's folder. */
  readonly example: string;
  /** A file that only the engine's folder has. */
  readonly marker: string;
  /** Where that folder lies in the engine's checkout, if not at its top. */
  readonly below?: string;
  /** What the running engine has written, so that its owner is the engine's user. */
  readonly owned: string;
  /** The form of the value of --database. */
  readonly database: string;
  readonly interpreter: "php" | "node";
  readonly script: string;
  /** More for the script to read in bundle.json. */
  readonly facts?: object;
}

const scriptNames = { php: "install.php", node: "install.cjs" };

/** It holds nothing of any site: what the script needs comes in its environment. */
const shell = (installer: Installer): string => `#!/bin/sh
# Installs this bundle into a ${installer.engine} site. See README.md.
set -eu

usage() {
  cat <<'END'
Usage: install.sh [options] <${installer.engine}'s folder>

  -n, --dry-run    check everything, say what would be done, and change nothing
  --database URL   ${installer.database}, in place of the site's
                   own settings; BUMP_DATABASE keeps it from other users' sight
  --user NAME      the user that the site runs as (default: the owner of ${installer.owned})
  --owner ACCOUNT  owns the boards that are made, where boards have owners
                   (default: the site's root account)
  --raise-limits   also raise the limits of the whole site, if they are too low
END
}

stop() {
  printf 'install.sh: %s\\n' "$1" >&2
  exit "\${2:-1}"
}

export BUMP_DRY_RUN='' BUMP_RAISE_LIMITS='' BUMP_OWNER='' BUMP_BECOME=''
export BUMP_DATABASE="\${BUMP_DATABASE-}"
site='' user=''
while [ $# -gt 0 ]; do
  case $1 in
    -h | --help) usage && exit ;;
    -n | --dry-run) BUMP_DRY_RUN=yes ;;
    --raise-limits) BUMP_RAISE_LIMITS=yes ;;
    --database=* | --user=* | --owner=*)
      option=$1 && shift && set -- "\${option%%=*}" "\${option#*=}" "$@" && continue ;;
    --database | --user | --owner)
      [ $# -gt 1 ] || stop "$1 needs a value." 2
      case $1 in --database) BUMP_DATABASE=$2 ;; --user) user=$2 ;; *) BUMP_OWNER=$2 ;; esac
      shift ;;
    -*) stop "There is no option $1. --help lists them." 2 ;;
    *) [ -z "$site" ] || stop "Name one folder only." 2; site=$1 ;;
  esac
  shift
done
[ -n "$site" ] || { usage >&2; exit 2; }

unset CDPATH
bundle=$(cd -- "$(dirname -- "$0")" && pwd -P)
${installer.below ? `[ ! -d "$site/${installer.below}" ] || site=$site/${installer.below}\n` : ""}[ -f "$site/${installer.marker}" ] ||
  stop "$site has no ${installer.marker}. Name ${installer.engine}'s folder, such as ${installer.example}." 2
cd -- "$site"
command -v ${installer.interpreter} >/dev/null ||
  stop "The command ${installer.interpreter} is not on the PATH. Install it, or follow the steps in README.md."

if [ -n "$user" ]; then
  { uid=$(id -u -- "$user") && gid=$(id -g -- "$user"); } 2>/dev/null || stop "--user: there is no user $user." 2
else
  [ -e ${installer.owned} ] || stop "$site has no ${installer.owned}, so it has never run. Set it up first, or give --user."
  set -- $(ls -ldnL ${installer.owned})
  uid=$3 gid=$4
fi

# Whether other users cannot reach or read all of the bundle.
is_private() {
  folder=$bundle
  while [ "$folder" != / ]; do
    [ -z "$(find "$folder" -prune ! -perm -001)" ] || return 0
    folder=$(dirname "$folder")
  done
  [ -n "$(find "$bundle" ! -perm -004 | head -n 1)" ]
}

# The site's code never runs as root, unless root owns it, and what is written is the site's.
if [ "$(id -u)" != "$uid" ]; then
  [ "$(id -u)" = 0 ] ||
    stop "The site runs as user $uid. Run this as that user or as root, or name the right one with --user."
  BUMP_BECOME=$uid:$gid
  if is_private; then
    copy=$(mktemp -d "\${TMPDIR:-/var/tmp}/bump.XXXXXX")
    trap 'rm -rf "$copy"' EXIT
    trap 'exit 1' HUP INT TERM
    cp -Rl "$bundle" "$copy/bundle" 2>/dev/null || { rm -rf "$copy/bundle" && cp -R "$bundle" "$copy/bundle"; } ||
      stop "User $uid cannot read $bundle, and it could not be copied. Move it to where that user can."
    chmod -R a+rX "$copy/bundle"
    chown "$uid" "$copy"
    bundle=$copy/bundle
  fi
fi

umask 022
${installer.interpreter} "$bundle/${scriptNames[installer.interpreter]}"
`;

export interface BundleFacts {
  readonly boards: ReadonlyArray<BoardFacts>;
  /** All that lies in `site/`. */
  readonly media: { readonly files: number; readonly bytes: number };
  readonly root: string;
}

export const installEntries = (
  installer: Installer,
  facts: BundleFacts,
): Entry[] => [
  {
    path: "bundle.json",
    text: `${toJson({ ...facts, ...installer.facts }, 2)}\n`,
  },
  { path: scriptNames[installer.interpreter], text: installer.script },
  { path: "install.sh", text: shell(installer), executable: true },
];
