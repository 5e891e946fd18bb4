import { engineFolder } from "../../kit/imageboard/installing.ts";

/** As much of vichan as install.sh calls. Like vichan, it ends with 0 after an error. */
const functions = `<?php
function loadConfig() {
  global $config, $board;
  $config = [
    'root' => '/', 'anonymous' => 'Anonymous', 'board_path' => '%s/', 'file_page' => '%d.html',
    'dir' => ['img' => 'src/', 'thumb' => 'thumb/', 'res' => 'res/'], 'cache' => ['enabled' => false],
    'max_pages' => 10, 'threads_per_page' => 10, 'reply_limit' => 250, 'early_404' => false,
    'db' => ['prefix' => '', 'user' => 'vichan', 'password' => ''],
  ];
  require 'inc/secrets.php';
  if (isset($board['dir']) && file_exists($board['dir'] . 'config.php')) require $board['dir'] . 'config.php';
}
function openBoard($uri) {
  global $board, $pdo;
  $board = ['uri' => $uri, 'dir' => "$uri/"];
  loadConfig();
  @mkdir("$uri/res", 0777, true);
  return $pdo->query("SELECT 1 FROM boards WHERE uri = '$uri'")->fetchColumn();
}
function buildThread($id) {
  global $board;
  file_put_contents($board['dir'] . "res/$id.html", '');
}
function buildIndex() {
  global $board, $config;
  file_put_contents($board['dir'] . 'index.html', json_encode([$config['max_pages'], $config['early_404']]));
}
function rebuildThemes() {
  if (file_exists('broken')) die("Error: a theme is broken");
}
loadConfig();
`;

/** vichan's folder, for the database `name` behind `socket`. */
export const installedVichan = (socket: string, name: string, files = {}) =>
  engineFolder({
    "main.js": "",
    "inc/functions.php": functions,
    "inc/secrets.php": `<?php $config['anonymous'] = 'Nameless';
      $config['db']['server'] = ':${socket}'; $config['db']['database'] = '${name}';`,
    ...files,
  });
