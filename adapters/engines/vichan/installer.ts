import type { Installer } from "../../kit/bundle/install-shell.ts";
import { firstWrite, lastLine } from "./sql.ts";

const files = `
/** The files of the bundle that the site lacks, by their places there. */
function absentFiles($media, $plans) {
  $absent = [];
  $count = $bytes = 0;
  foreach ($plans as ['uri' => $uri, 'dir' => $dir, 'hasTable' => $hasTable]) {
    $names = namesInUse($uri, $hasTable);
    foreach (['src' => 'img', 'thumb' => 'thumb'] as $folder => $kind) {
      $from = __DIR__ . "/site/$uri/$folder/";
      foreach (is_dir($from) ? array_diff(scandir($from), ['.', '..']) : [] as $name) {
        $place = folder($uri) . $dir[$kind] . $name;
        if (isset($names[$name]) && !file_exists($place)) $absent[$place] = $from . $name;
        $count += 1;
        $bytes += filesize($from . $name);
      }
    }
  }
  if ($count < $media['files'] || $bytes < $media['bytes']) {
    refuse("The bundle's folder site/ is not whole. Copy the bundle to this host again.");
  }
  return $absent;
}

/** The names of the files that a board's posts will have. One that staff have deleted is not among them. */
function namesInUse($uri, $hasTable) {
  $lists = rows("SELECT files FROM bump_posts WHERE board = ? AND fate = 'new' AND num_files > 0", [$uri]);
  if ($hasTable) $lists = array_merge($lists, rows('SELECT files FROM ' . table("posts_$uri") . ' WHERE num_files > 0'));
  $names = [];
  foreach ($lists as [$list]) {
    foreach (json_decode((string) $list, true) ?: [] as $file) $names[$file['file'] ?? ''] = $names[$file['thumb'] ?? ''] = true;
  }
  return $names;
}

function checkWritable($places) {
  foreach (array_unique($places) as $place) {
    while (!file_exists($place)) $place = dirname($place);
    if (is_writable($place)) continue;
    refuse('This user cannot write to ' . realpath($place) . ". Mend that, or name the site's user with --user.");
  }
}

/** A file appears whole or not at all. */
function put($place, $write) {
  if (!is_dir(dirname($place))) mkdir(dirname($place), 0755, true);
  if ($write("$place.part") === false || !rename("$place.part", $place)) stop("$place could not be written. Mend that, and run this again.");
}
`;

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

const checks = String.raw`
function folder($uri) {
  global $config;
  return sprintf($config['board_path'], $uri);
}

/** The site's settings with the board's own over them, read afresh. */
function settingsOf($uri) {
  global $board, $config;
  $own = folder($uri) . 'config.php';
  $board = file_exists($own) ? ['uri' => $uri, 'dir' => folder($uri)] : null;
  if ($board && !empty($config['cache_config'])) \Cache::delete("config_$uri");
  loadConfig();
  return $config;
}

/** What the load would do to a board. What stands in its way goes into $obstacles. */
function plan($facts, $alone, &$obstacles) {
  global $config;
  $uri = $facts['uri'];
  $settings = settingsOf($uri);
  $table = table("posts_$uri");
  $count = function ($where) use ($uri) {
    return (int) value("SELECT COUNT(*) FROM bump_posts WHERE board = ? AND $where", [$uri]);
  };
  $plan = ['fresh' => $count("fate = 'new'"), 'changes' => [], 'lines' => '', 'notes' => []] + $facts;
  $inSchema = 'table_schema = DATABASE() AND table_name = ?';
  $name = [$config['db']['prefix'] . "posts_$uri"];
  $charset = value("SELECT character_set_name FROM information_schema.columns WHERE $inSchema AND column_name = 'body'", $name);
  $plan += ['hasTable' => (bool) $charset, 'dir' => $settings['dir']];

  $held = value('SELECT uri FROM ' . table('boards') . ' WHERE uri = ?', [$uri]);
  $others = is_dir(folder($uri)) ? array_diff(scandir(folder($uri)), ['.', '..', 'config.php'],
    array_map('basename', [$settings['dir']['img'], $settings['dir']['thumb'], $settings['dir']['res']])) : [];
  if ($held === null ? $others || is_file(rtrim(folder($uri), '/')) : $held !== $uri) {
    $obstacles[] = "The site has something else under the name /$uri/. Export again with --rename.";
  }
  if ($held === null) $plan['changes'][] = "/$uri/: a new board";

  if ($clashes = $count("fate = 'clash'")) {
    $last = max(value("SELECT MAX(id) FROM $table"), value("SELECT auto_increment - 1 FROM information_schema.tables WHERE $inSchema", $name));
    $obstacles[] = "$clashes of the bundle's numbers belong to other posts on /$uri/. Export again with --offset " . ($alone ? '' : "$uri=") . "$last or more.";
  }
  $text = "CONCAT_WS('', subject, email, name, trip, capcode, body_nomarkup, files)";
  if ($charset && $count("fate = 'new' AND HEX(CONVERT(CONVERT($text USING $charset) USING utf8mb4)) <> HEX($text)")) {
    $obstacles[] = "The table of /$uri/ is $charset, which lacks characters of these posts. Run: ALTER TABLE $table CONVERT TO CHARACTER SET utf8mb4";
  }

  // The next new thread deletes every thread beyond the last page.
  $threads = $count("fate = 'new' AND thread IS NULL");
  $total = $threads + ($charset ? value("SELECT COUNT(*) FROM $table WHERE thread IS NULL") : 0);
  if ($threads > 0 && $settings['max_pages'] * $settings['threads_per_page'] <= $total) {
    $pages = (int) ceil(($total + 100) / $settings['threads_per_page']);
    $plan['changes'][] = "/$uri/'s max_pages: " . $settings['max_pages'] . " becomes $pages";
    $plan['lines'] .= "\$config['max_pages'] = max(\$config['max_pages'], $pages);\n";
  }
  if ($threads > 0 && !empty($settings['early_404'])) {
    $plan['changes'][] = "/$uri/'s early_404: true becomes false";
    $plan['lines'] .= "\$config['early_404'] = false;\n";
  }
  $limit = $settings['cycle_limit'] ?? $settings['reply_limit'];
  if ($plan['fresh'] > 0 && $limit > 0 && $facts['mostReplies'] >= $limit) {
    $plan['notes'][] = "/$uri/ has a thread of " . $facts['mostReplies'] . " replies. Beyond $limit, a thread stops bumping, and a cyclic one is cut at its next reply.";
  }
  $layout = [$settings['board_path'], $settings['dir']['img'], $settings['dir']['res'], $settings['file_page']];
  if ($layout !== ['%s/', 'src/', 'res/', '%d.html']) {
    $plan['notes'][] = "/$uri/ has paths of its own. Quotes and redirects lead to vichan's stock ones, so have the web server lead those on.";
  }
  return $plan;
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
