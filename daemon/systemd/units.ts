import { dirname, join } from "node:path";

export interface UnitOptions {
  /** Without its suffix. */
  readonly name: string;
  /** The account of a system unit; undefined for a user unit. */
  readonly account: string | undefined;
  /** Node and the script. */
  readonly program: ReadonlyArray<string>;
  /** Undefined for the workers' template, which needs none. */
  readonly archive: string | undefined;
  readonly config: string;
  /** Paths by the credential's name. */
  readonly credentials: ReadonlyMap<string, string>;
  /** Milliseconds between rounds, for a timer in place of the daemon. */
  readonly timer: number | undefined;
}

export interface Unit {
  readonly name: string;
  readonly text: string;
}

export const signature = '# Written by "bump service".';

/** systemd expands `%` in every value, and `$` in a command. */
const literal = (text: string): string => text.replaceAll("%", "%%");

const word = (text: string): string =>
  literal(
    /^[\w./:@+-]+$/.test(text) ? text : `"${text.replace(/["\\]/g, "\\$&")}"`,
  );

const commandLine = (words: ReadonlyArray<string>): string =>
  words.map((one) => word(one).replace(/\$/g, "$$$$")).join(" ");

// MemoryDenyWriteExecute is absent because it would stop V8's compiler.
const restrictions = [
  "NoNewPrivileges=yes",
  "LockPersonality=yes",
  "RestrictNamespaces=yes",
  "RestrictRealtime=yes",
  "RestrictSUIDSGID=yes",
  "RestrictAddressFamilies=AF_UNIX AF_INET AF_INET6 AF_NETLINK",
  "SystemCallArchitectures=native",
  "SystemCallFilter=@system-service",
  "SystemCallFilter=~@privileged",
  "SystemCallErrorNumber=EPERM",
  "UMask=0027",
];

/** These need the system's manager. */
const confinement = ({ account, archive, config, program }: UnitOptions) => {
  const inTemporary = [archive ?? "", config, ...program].some((path) =>
    /^(\/var)?\/tmp\//.test(path),
  );
  return [
    `User=${account}`,
    "CapabilityBoundingSet=",
    "ProtectSystem=strict",
    "ProtectHome=read-only",
    ...(archive ? [`ReadWritePaths=${word(archive)}`] : []),
    inTemporary ? "ReadWritePaths=/tmp" : "PrivateTmp=yes",
    "PrivateDevices=yes",
    "ProtectClock=yes",
    "ProtectControlGroups=yes",
    "ProtectHostname=yes",
    "ProtectKernelLogs=yes",
    "ProtectKernelModules=yes",
    "ProtectKernelTunables=yes",
    "ProtectProc=invisible",
  ];
};

const restarts = [
  "Restart=on-failure",
  "RestartSec=30",
  "RestartPreventExitStatus=2",
];

const daemonLines = [
  "Type=notify",
  // The messages come from a child process, systemd-notify.
  "NotifyAccess=all",
  "KillMode=mixed",
  // "+" spares kill the sandbox, whose set-up can fail (226) beside credentials.
  "ExecReload=+kill -HUP $MAINPID",
  "WatchdogSec=3min",
  "TimeoutStartSec=5min",
  ...restarts,
];

const unit = (name: string, sections: Record<string, string[]>): Unit => ({
  name,
  text: [
    `${signature} Make changes with "systemctl edit ${name}".\n`,
    ...Object.entries(sections).map(
      ([title, lines]) => `[${title}]\n${lines.join("\n")}\n`,
    ),
  ].join("\n"),
});

export const environmentFile = (config: string): string =>
  join(dirname(config), "bump.env");

/** The sections of a service, around the lines that say what it runs. */
const serviceOf = (
  options: UnitOptions,
  description: string,
  running: ReadonlyArray<string>,
) => {
  const { account, archive, config } = options;
  const system = account !== undefined;
  return {
    Unit: [
      description,
      ...(system
        ? ["Wants=network-online.target", "After=network-online.target"]
        : []),
      ...(system && archive ? [`RequiresMountsFor=${word(archive)}`] : []),
    ],
    Service: [
      ...running,
      "TimeoutStopSec=15",
      "SyslogIdentifier=bump",
      `EnvironmentFile=-${literal(environmentFile(config))}`,
      ...[...options.credentials].map(([id, path]) =>
        literal(`LoadCredential=${id}:${path}`),
      ),
      ...(system ? confinement(options) : []),
      ...restrictions,
    ],
  };
};

/** The daemon's service, a service and its timer, or the workers' template. The last is the one to enable. */
export const renderUnits = (options: UnitOptions): Unit[] => {
  const { name, account, program, archive, config, timer } = options;
  const Install = [`WantedBy=${account ? "multi-user" : "default"}.target`];
  if (archive === undefined) {
    const command = commandLine([...program, "worker", "--config", config]);
    const worker = serviceOf(options, "Description=bump: download worker %i", [
      `ExecStart=${command} --name %H-%i --work-dir %C`,
      "CacheDirectory=bump-worker",
      "Type=exec",
      ...restarts,
    ]);
    return [unit(`${name}@.service`, { ...worker, Install })];
  }
  const paths = ["--archive", archive, "--config", config];
  const once = timer === undefined ? [] : ["--once"];
  const description = "Description=bump: keep imageboard mirrors fresh";
  const service = serviceOf(options, description, [
    `ExecStart=${commandLine([...program, "daemon", ...once, ...paths])}`,
    // Status 3 leaves work to the next round.
    ...(timer === undefined
      ? daemonLines
      : ["Type=oneshot", "SuccessExitStatus=3"]),
  ]);
  if (timer === undefined)
    return [unit(`${name}.service`, { ...service, Install })];
  const seconds = Math.ceil(timer / 1000);
  return [
    unit(`${name}.service`, service),
    unit(`${name}.timer`, {
      Unit: [description],
      Timer: [
        "OnActiveSec=10s",
        `OnUnitInactiveSec=${seconds}s`,
        `RandomizedDelaySec=${Math.ceil(seconds / 10)}s`,
      ],
      Install: ["WantedBy=timers.target"],
    }),
  ];
};

/** The names that sites.json gives as `{"credential": ...}`, or as `{"env": ...}`. */
export const secretsIn = (
  data: unknown,
  kind: "credential" | "env",
): string[] =>
  typeof data === "object" && data !== null
    ? Object.entries(data).flatMap(([key, value]) =>
        key === kind && typeof value === "string"
          ? value
          : secretsIn(value, kind),
      )
    : [];
