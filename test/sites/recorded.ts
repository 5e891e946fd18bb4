import { existsSync, readFileSync } from "node:fs";
import { serve } from "../support/server.ts";

/**
 * Serves recorded replies. `fileFor` names the file that answers a path, and
 * is asked anew each time, so a test can move the site on.
 */
export const serveRecorded = (fileFor: (path: string) => string | undefined) =>
  serve((request, response) => {
    const { pathname } = new URL(`http://site${request.url}`);
    const file = pathname.endsWith("/") ? undefined : fileFor(pathname);
    if (file && existsSync(file)) response.end(readFileSync(file));
    else response.writeHead(404).end();
  });
