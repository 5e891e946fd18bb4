import axeCore from "axe-core/axe.min.js";
import { chromium } from "playwright-core";
import { expect, it, onTestFinished } from "vitest";
import { lacksProgram, program } from "../../support/needs.ts";

const launch = () =>
  chromium.launch({
    // The shell is the same engine without the windows, and costs half as much.
    executablePath: program("chromium-headless-shell") ?? program("chromium"),
    args: [
      "--disable-gpu",
      "--disable-quic",
      "--no-first-run",
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-sync",
    ],
  });

// One for all the test files of a worker. It ends when the worker does.
let shared;

/**
 * A tab for the running test. `strays` collects all that must never happen: a
 * request beyond `home`, which is stopped, a dialog, and any error, which is
 * also how a browser tells that the page's policy refused something.
 */
export const openTab = async (home: string, options = {}) => {
  shared ??= launch();
  const context = await (await shared).newContext(options);
  onTestFinished(() => context.close());
  context.setDefaultTimeout(60_000);
  const strays: string[] = [];
  await context.route(
    (url) => !url.href.startsWith(home),
    (route) => {
      strays.push(`request for ${route.request().url()}`);
      return route.abort();
    },
  );
  const page = await context.newPage();
  page.on("pageerror", (error) => strays.push(error.message));
  page.on("console", (line) => {
    if (line.type() === "error") strays.push(line.text());
  });
  page.on("dialog", (dialog) => {
    strays.push(`dialog: ${dialog.message()}`);
    return dialog.dismiss();
  });
  return { page, strays };
};

/** The serious and critical findings of axe-core, by all its rules or by `only` these. */
export const axeFindings = async (page, only?: string[]): Promise<string[]> => {
  if (!(await page.evaluate("'axe' in window")))
    await page.evaluate(`${axeCore.source};0`);
  return page.evaluate(async (rules) => {
    const { axe } = window;
    const grave = ({ impact }) => /serious|critical/.test(impact);
    const runOnly =
      rules ??
      axe._audit.rules
        .filter((rule) => rule.enabled && grave(rule))
        .filter((rule) => !rule.tags.includes("experimental"))
        .map((rule) => rule.id);
    // Preloading fetches the style sheet, which a folder's policy refuses.
    const options = { runOnly, preload: false, resultTypes: ["violations"] };
    const { violations } = await axe.run(options);
    return violations.flatMap(({ id, nodes }) =>
      nodes.map((node) => `${id} at ${node.target}: ${node.failureSummary}`),
    );
  }, only);
};

const screens = {
  desktop: { viewport: { width: 1280, height: 800 } },
  phone: {
    viewport: { width: 360, height: 720 },
    hasTouch: true,
    isMobile: true,
  },
  "no script": {
    viewport: { width: 1280, height: 800 },
    javaScriptEnabled: false,
  },
};
type Screen = keyof typeof screens;

export const withScript: Screen[] = ["desktop", "phone"];
export const everyScreen: Screen[] = [...withScript, "no script"];

/**
 * A test of a feature for each of `chosen`. `home` gives the address below which
 * all requests must stay. The test fails on any stray, and on what `audit` finds
 * where `body` calls it and on the page that it ends on: sideways scrolling, and
 * grave findings of axe-core, which cannot run with script off.
 */
export const onScreens = (
  chosen: Screen[],
  name: string,
  home: () => string,
  body: (tab) => Promise<unknown>,
  options = {},
) =>
  it.skipIf(lacksProgram("chromium")).each(chosen)(
    `${name} (%s)`,
    async (screen) => {
      const device = { ...screens[screen], ...options };
      const { page, strays } = await openTab(home(), device);
      const script = screen !== "no script";
      const touch = screen === "phone";
      const audit = async () => {
        expect(
          await page.evaluate("document.documentElement.scrollWidth"),
          `the width of ${page.url()}`,
        ).toBeLessThanOrEqual(device.viewport.width);
        if (script) expect(await axeFindings(page), page.url()).toEqual([]);
      };
      await body({
        page,
        script,
        touch,
        strays,
        audit,
        open: (path: string) => page.goto(home() + path),
        press: (target) => (touch ? target.tap() : target.click()),
      });
      await audit();
      expect(strays).toEqual([]);
    },
  );
