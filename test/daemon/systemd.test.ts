import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import {
  closeSync,
  existsSync,
  fstatSync,
  mkdirSync,
  openSync,
  readFileSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { bundle, newUser } from "../support/command.ts";
import { lacksProgram } from "../support/needs.ts";
import { scratch } from "../support/scratch.ts";
import { until } from "../support/until.ts";
import { siteWith, startDaemon, watching } from "./running.ts";

const analyze = (...args: string[]) => {
  const { status, stdout, stderr } = spawnSync("systemd-analyze", args, {
    encoding: "utf8",
    env: { PATH: process.env.PATH, XDG_RUNTIME_DIR: scratch() },
  });
  return { status, text: stdout + stderr };
};

const install = async (user, ...args: string[]) => {
  const place = ["--install", "--unit-dir", join(user.home, "units"), "--json"];
  const { units } = JSON.parse(await user.ok("service", ...place, ...args));
  return units.map(({ path }) => path);
};

describe.skipIf(lacksProgram("systemd-analyze"))("the units", () => {
  test.each(["--user", "--user --timer", "--system", "--system --every 6h"])(
    "of %s pass verify",
    async (flags) => {
      const user = newUser();
      const apiKey = { credential: "key" };
      user.configure({ sites: { s: { url: "http://example.org/", apiKey } } });
      const archive = ["--archive", join(user.home, 'my "100%" $HOME é')];
      const paths = await install(user, ...flags.split(" "), ...archive);
      const [manager] = flags.split(" ");
      expect(
        analyze(manager, "verify", "--recursive-errors=no", ...paths),
      ).toEqual({ status: 0, text: "" });
      const text = readFileSync(paths[0], "utf8");
      expect(text).toContain(`${user.home}/my \\"100%%\\" $$HOME é" --config`);
      if (paths.length === 1)
        expect(text).toContain("\nExecReload=+kill -HUP $MAINPID\n");
      expect(text).toContain(
        `LoadCredential=key:${user.home}/credentials/key\n`,
      );
    },
  );

  test("of the system have an exposure under 3", async () => {
    for (const flags of [[], ["--timer"]]) {
      const [path] = await install(newUser(), "--system", ...flags);
      const { text } = analyze("security", "--offline=true", path);
      expect(Number(/level for \S+ ([\d.]+)/.exec(text)[1])).toBeLessThan(3);
    }
  });
});

test("printing writes nothing; installing writes what was printed, and spares a stranger's unit", async () => {
  const user = newUser();
  const folder = join(user.home, ".config/systemd/user");
  const printed = await user.ok("service");
  expect(printed).toContain(`${bundle} daemon --archive ${user.archive} `);
  expect(existsSync(folder)).toBe(false);
  expect(await user.ok("service", "--install")).toContain(
    "systemctl --user enable --now bump.service",
  );
  expect(readFileSync(join(folder, "bump.service"), "utf8")).toBe(printed);
  expect(existsSync(/--config (.*)/.exec(printed)[1])).toBe(true);
  writeFileSync(join(folder, "bump.service"), "[Unit]\n");
  expect((await user.bump("service", "--install")).status).toBe(1);
  expect(readFileSync(join(folder, "bump.service"), "utf8")).toBe("[Unit]\n");
});

test.each([
  [["--archive", "a\nExecStart=x"], "line break"],
  [["--name", "../x"], "letters"],
  [
    ["--run-as", "no-such-account", "--install", "--unit-dir", "u"],
    "no account",
  ],
])("service %j is refused", async (args, words) => {
  const { status, stderr } = await newUser().bump("service", ...args);
  expect(stderr).toContain(words);
  expect(status).toBe(2);
});

// Node has no datagram sockets of this kind.
const listener = `
import socket, sys
s = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
s.bind(sys.argv[1])
while True: print(s.recv(4096).decode(), flush=True)`;

test.skipIf(lacksProgram("systemd-notify") || lacksProgram("python3"))(
  "readiness, status, watchdog, reload and stop reach the notification socket",
  async () => {
    const path = join(scratch(), "notify");
    const socket = spawn("python3", ["-c", listener, path]);
    onTestFinished(() => void socket.kill());
    let heard = "";
    socket.stdout.on("data", (text) => {
      heard += text;
    });
    const hears = (pattern: RegExp) =>
      until(String(pattern), () => pattern.test(heard));
    await until("the socket", () => existsSync(path));
    const user = newUser({ NOTIFY_SOCKET: path, WATCHDOG_USEC: "900000" });
    user.configure({ sites: { s: watching(await siteWith("b")) } });
    const daemon = await startDaemon(user);
    await hears(/READY=1\nSTATUS=Watching 1 board, 0 failing, 0 files pending/);
    await hears(/WATCHDOG=1.*WATCHDOG=1/s);
    daemon.child.kill("SIGHUP");
    await hears(/RELOADING=1.*READY=1/s);
    expect((await daemon.stop()).status).toBe(0);
    await hears(/STOPPING=1/);
  },
);

test("the journal gets a priority on each line, and no time", async () => {
  const home = scratch();
  const log = openSync(join(home, "log"), "w");
  onTestFinished(() => closeSync(log));
  const { dev, ino } = fstatSync(log);
  const child = spawn(process.execPath, [bundle, "daemon"], {
    cwd: home,
    env: { HOME: home, JOURNAL_STREAM: `${dev}:${ino}` },
    stdio: ["ignore", "ignore", log],
  });
  onTestFinished(async () => {
    child.kill("SIGKILL");
    await once(child, "exit");
  });
  const logged = (pattern: RegExp) =>
    until("the log", () =>
      pattern.test(readFileSync(join(home, "log"), "utf8")),
    );
  await logged(/^<6>Keeping/);
  mkdirSync(join(home, ".config/bump"), { recursive: true });
  writeFileSync(join(home, ".config/bump/sites.json"), "[");
  await logged(/\n<4>The old settings stay.*\n<4>.*sites.json:1/);
});
