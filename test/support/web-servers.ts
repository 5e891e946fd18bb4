import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { onTestFinished } from "@vitest/runner";
import { program } from "./needs.ts";
import { scratch } from "./scratch.ts";
import { listen } from "./server.ts";
import { until } from "./until.ts";

const modules = "/usr/lib/apache2/modules";

/** Each has its stock limits, and nginx a `map` of its own as real sites do. */
const setups = {
  nginx: (folder, port, file) => ({
    args: ["-p", folder, "-e", "stderr", "-c"],
    settings: `daemon off; master_process off; pid pid; events {}
http {
  access_log off;
  ${["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((name) => `${name}_temp_path ${name};`).join(" ")}
  map $uri $own { default 0; }
  server { listen 127.0.0.1:${port}; include ${file}; location / { return 404; } }
}`,
  }),
  apache2: (folder, port, file) => ({
    args: ["-X", "-d", folder, "-f"],
    settings: `LoadModule mpm_prefork_module ${modules}/mod_mpm_prefork.so
LoadModule authz_core_module ${modules}/mod_authz_core.so
LoadModule rewrite_module ${modules}/mod_rewrite.so
ServerName localhost
Listen 127.0.0.1:${port}
PidFile pid
ErrorLog "|/bin/cat"
LogLevel error
User nobody
DocumentRoot ${folder}
<VirtualHost *>
Include ${file}
</VirtualHost>`,
  }),
};

export const webServers = [
  { name: "nginx", file: "redirects.nginx.conf" },
  { name: "apache2", file: "redirects.apache.conf" },
];

/** Debian's nginx or apache2 on loopback with `file` included, for the running test. */
export const serveRedirects = async (name: string, file: string) => {
  const folder = scratch();
  chmodSync(folder, 0o755);
  const free = await listen(() => {});
  await free.close();
  const { port } = new URL(free.url);
  const { args, settings } = setups[name](folder, port, file);
  writeFileSync(join(folder, "conf"), `${settings}\n`);
  // Apache signals its whole process group as it ends.
  const child = spawn(program(name), [...args, join(folder, "conf")], {
    detached: true,
  });
  const closed = once(child, "close");
  let said = "";
  child.stderr.on("data", (text) => {
    said += text;
  });
  onTestFinished(async () => {
    child.kill("SIGKILL");
    await closed;
  });
  /** Where a path leads, or else its status. */
  const ask = (path: string) =>
    new Promise((resolve, reject) => {
      const sent = { host: "127.0.0.1", port, path, agent: false };
      request(sent, ({ statusCode, headers }) =>
        resolve(
          statusCode === 301
            ? headers.location.replace(free.url, "/")
            : statusCode,
        ),
      )
        .on("response", (reply) => reply.resume())
        .on("error", reject)
        .end();
    });
  await until(name, () => {
    if (child.exitCode !== null) throw new Error(`${name} ended: ${said}`);
    return ask("/nothing").catch(() => false);
  });
  const leads = async (paths: string[]) => {
    const found = {};
    for (const path of paths) found[path] = await ask(path);
    return found;
  };
  return { leads, complaints: () => said, pid: child.pid };
};
