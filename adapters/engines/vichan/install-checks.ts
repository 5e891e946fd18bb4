// The parts of install.php that find out what a load would do, before it writes.

export const files = `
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

export const checks = String.raw`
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
