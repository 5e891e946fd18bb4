import { chromium } from "playwright-core";
import { onTestFinished } from "vitest";
import { program } from "../../support/needs.ts";

export const launch = () =>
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

/**
 * A tab for the running test. `strays` collects all that must never happen: a
 * request beyond `home`, which is stopped, a dialog, and any error, which is
 * also how a browser tells that the page's policy refused something.
 */
export const openTab = async (browser, home: string, options = {}) => {
  const context = await browser.newContext(options);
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
