import type { Installer } from "../../kit/bundle/install-shell.ts";
import { checks, files } from "./install-checks.ts";
import { firstWrite, lastLine } from "./sql.ts";

const database = String.raw`
function connect() {
  global $config, $pdo;
  $db = $config['db'];
  $where = ($db['server'][0] === ':' ? 'unix_socket=' . substr($db['server'], 1) : 'host=' . $db['server']) .
    ';dbname=' . $db['database'] . (empty($db['dsn']) ? '' : ';' . $db['dsn']);
  if (getenv('BUMP_DATABASE')) {
    $url = array_map('rawurldecode', parse_url(getenv('BUMP_DATABASE')) ?: []);
    if (!isset($url['host'], $url['path'])) refuse('--database takes mysql://user:password@host:port/name, with ?socket=PATH for a socket.');
    parse_str($url['query'] ?? '', $query);
    $where = (isset($query['socket']) ? 'unix_socket=' . $query['socket'] : 'host=' . $url['host'] . ';port=' . ($url['port'] ?? 3306)) .
      ';dbname=' . substr($url['path'], 1);
    $db = ['user' => $url['user'] ?? '', 'password' => $url['pass'] ?? ''];
  }
  try {
    // The engine's own functions use this connection too.
    $pdo = new \PDO("mysql:$where", $db['user'], $db['password'], [\PDO::ATTR_ERRMODE => \PDO::ERRMODE_EXCEPTION]);
  } catch (\PDOException $error) {
    refuse('The database cannot be reached (' . $error->getMessage() . '). Start it, or name it with --database.');
  }
}

function rows($sql, $values = null) {
  global $pdo;
  $result = $values === null ? $pdo->query($sql) : $pdo->prepare($sql);
  if ($values !== null) $result->execute($values);
  $rows = $result->columnCount() > 0 ? $result->fetchAll(\PDO::FETCH_NUM) : [];
  $result->closeCursor();
  return $rows;
}

function value($sql, $values = []) {
  return rows($sql, $values)[0][0] ?? null;
}

function table($name) {
  global $config;
  return chr(96) . $config['db']['prefix'] . $name . chr(96);
}

/** Runs what load.sql does to temporary tables, and gives the statements that write. */
function stage() {
  $writes = null;
  $statement = $last = '';
  $script = @fopen(__DIR__ . '/load.sql', 'r');
  while ($script && ($line = fgets($script)) !== false) {
    $last = rtrim($line);
    if ($last === '${firstWrite}') $writes = [];
    $statement .= $line;
    if (substr($line, -2) !== ";\n") continue;
    if ($writes === null) rows($statement);
    else $writes[] = $statement;
    $statement = '';
  }
  if ($last !== '${lastLine}') refuse('load.sql is not whole. Copy the bundle to this host again.');
  // The last drops the temporary tables, which the result is still held against.
  return array_slice($writes, 0, -1);
}
`;

const steps = String.raw`
function changeSettings($plan) {
  $own = folder($plan['uri']) . 'config.php';
  $text = file_exists($own) ? preg_replace('/\?>\s*$/', '', file_get_contents($own)) : '';
  put(realpath($own) ?: $own, function ($draft) use ($text, $plan) {
    return file_put_contents($draft, (trim($text) === '' ? '<?php' : $text) . "\n// Keeps imported threads from being pruned.\n" . $plan['lines']);
  });
}

/** vichan's tools/rebuild.php would do every board, and fails in 5.2. */
function rebuild($plan) {
  global $board, $config;
  $uri = $plan['uri'];
  if ($config['cache']['enabled']) foreach (['all_boards', 'all_boards_uri', "board_$uri"] as $key) \Cache::delete($key);
  $board = null;
  if (!openBoard($uri)) stop("The posts are loaded, but vichan cannot open /$uri/.");
  $config['try_smarter'] = false;
  $held = 'FROM bump_posts new JOIN ' . table("posts_$uri") . ' held USING (id) WHERE new.board = ?';
  if (value("SELECT COUNT(*) $held AND fate = 'new' AND HEX(CONVERT(held.body USING utf8mb4)) = HEX(new.body)", [$uri]) != $plan['fresh']) {
    stop("Not every post is on /$uri/ as it should be. Run this again.");
  }
  foreach (rows("SELECT id $held AND held.thread IS NULL AND fate <> 'moved'", [$uri]) as [$id]) {
    buildThread($id);
    $page = folder($uri) . $config['dir']['res'] . sprintf($config['file_page'], $id);
    $atOnce = !function_exists('generation_strategy') || generation_strategy('sb_thread', [$uri, $id]) === 'rebuild';
    if ($atOnce && !file_exists($page)) {
      stop("The posts are loaded, but vichan did not build $page. Rebuild at mod.php?/rebuild.");
    }
  }
  buildIndex();
}

function install() {
  global $config;
  $bundle = json_decode(file_get_contents(__DIR__ . '/bundle.json'), true);
  $root = parse_url($config['root'], PHP_URL_PATH) ?: '/';
  if ($config['db']['prefix'] !== $bundle['prefix'] || $root !== $bundle['root']) {
    refuse("The site's path or the prefix of its tables is not the bundle's. Export again with --site-root '$root' --table-prefix '" . $config['db']['prefix'] . "'.");
  }
  connect();
  if (!value('SELECT COUNT(*) FROM information_schema.tables WHERE table_schema = DATABASE() AND table_name = ?', [$bundle['prefix'] . 'boards'])) {
    refuse('The database has no vichan site in it. Set the site up first, or name its database with --database.');
  }
  rows('SET NAMES utf8mb4');
  rows('SET @anonymous = ?', [$config['anonymous']]);
  $writes = stage();

  $plans = $obstacles = [];
  foreach ($bundle['boards'] as $facts) $plans[] = plan($facts, count($bundle['boards']) === 1, $obstacles);
  if ($obstacles) stop(implode("\n", $obstacles) . "\nNothing was changed.");
  $absent = absentFiles($bundle['media'], $plans);
  checkWritable(array_merge(array_map('dirname', array_keys($absent)), array_map('Bump\folder', array_column($plans, 'uri'))));
  $bytes = array_sum(array_map('filesize', $absent));
  if (disk_free_space('.') < $bytes) refuse("The site's disk lacks room for " . ceil($bytes / 1e6) . ' MB. Make some.');

  $dryRun = getenv('BUMP_DRY_RUN');
  foreach ($plans as $plan) {
    if ($plan['lines'] && !$dryRun) {
      changeSettings($plan);
      if (plan($plan, true, $obstacles)['lines']) {
        stop('vichan does not take up the lines added to ' . folder($plan['uri']) . 'config.php. No post was added; mend that file, and run this again.');
      }
    }
    foreach ($plan['changes'] as $change) echo $dryRun ? 'Would change' : 'Changed', " $change.\n";
    foreach ($plan['notes'] as $note) echo "$note\n";
    if ($dryRun) echo '/', $plan['uri'], '/: would add ', $plan['fresh'], " posts.\n";
  }
  if ($dryRun) return 'Would copy ' . count($absent) . " files.\nNothing stands in the way, and nothing was changed.";

  foreach ($absent as $place => $file) put($place, function ($draft) use ($file) { return copy($file, $draft); });
  foreach ($writes as $statement) foreach (rows($statement) as [$said]) echo "$said\n";
  echo 'Copied ', count($absent), " files.\n";
  rows('SET SESSION sql_mode = DEFAULT');
  foreach ($plans as $plan) rebuild($plan);
  $themes = function_exists('rebuildThemes') ? 'rebuildThemes' : 'Vichan\Functions\Theme\rebuild_themes';
  $themes('all');
  return strpos((string) $config['cache']['enabled'], 'apc') === 0
    ? "Done. Restart PHP now, as no command can empty the site's APC cache." : 'Done.';
}
`;

const script = String.raw`<?php
// Run by install.sh, in vichan's folder. It reads the settings and builds the pages with vichan's own code.
namespace Bump;

if (PHP_SAPI !== 'cli') exit;

function stop($why) {
  fwrite(STDERR, "install.sh: $why\n");
  $GLOBALS['bump_status'] = 1;
  exit;
}

function refuse($why) {
  stop("$why Nothing was changed.");
}
${files}${database}${checks}${steps}
// vichan ends with status 0 after an error of its own.
register_shutdown_function(function () {
  if (!isset($GLOBALS['bump_status'])) fwrite(STDERR, "install.sh: vichan stopped with the error above. Mend that, and run this again.\n");
  exit($GLOBALS['bump_status'] ?? 1);
});
if (getenv('BUMP_BECOME')) {
  [$uid, $gid] = array_map('intval', explode(':', getenv('BUMP_BECOME')));
  $become = function_exists('posix_setuid') && posix_initgroups(posix_getpwuid($uid)['name'] ?? "$uid", $gid);
  if (!($become && posix_setgid($gid) && posix_setuid($uid))) refuse("PHP cannot become user $uid. Run this as that user.");
}
set_time_limit(0);
ini_set('memory_limit', '-1');
require file_exists('inc/bootstrap.php') ? 'inc/bootstrap.php' : 'inc/functions.php';
try {
  echo install(), "\n";
  $GLOBALS['bump_status'] = 0;
} catch (\PDOException $error) {
  stop('The database says: ' . $error->getMessage() . '. Mend that, and run this again.');
}
`;

export const installerFor = (prefix: string): Installer => ({
  engine: "vichan",
  example: "/var/www/vichan",
  marker: "inc/functions.php",
  owned: "main.js",
  database: "mysql://user:password@host:port/name",
  interpreter: "php",
  script,
  facts: { prefix },
});
