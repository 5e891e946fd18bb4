import { serveSite } from "../sites/site.ts";
import { newUser } from "./command.ts";

/** A stand-in with the board `b`, and a user who mirrors it with no pause. */
export const mirrored = async (engine, options = {}) => {
  const site = await serveSite(engine, options);
  site.addBoard("b");
  const user = newUser();
  const records = () => user.records(`${site.host}/b`);
  return {
    site,
    user,
    records,
    /** One run: its status and messages, its JSON summary, and the paths that it asked for. */
    mirror: async (...args: string[]) => {
      site.requests.length = 0;
      const run = await user.bump(
        "mirror",
        site.boardUrl("b"),
        "--rate",
        "0",
        "--json",
        ...args,
      );
      return {
        ...run,
        ...JSON.parse(run.stdout).boards?.[0],
        paths: site.requests.map(({ path }) => path),
      };
    },
    /** One field of every record, by post number. */
    each: async (field: string) =>
      Object.fromEntries(
        (await records()).map((record) => [record.id, record[field]]),
      ),
    files: async () => (await records()).flatMap((record) => record.files),
  };
};

export const isMedia = (path: string) => /\.(png|webm|bin)$/.test(path);

/** An `intercept` that answers the paths which `matches` picks. */
export const answering =
  (
    matches: (path: string) => boolean,
    status: number,
    body = "",
    headers = {},
  ) =>
  (request, response) => {
    if (!matches(request.url)) return false;
    response.writeHead(status, headers).end(body);
    return true;
  };

export const htmlPage = (title: string) =>
  `<!doctype html><html><head><title>${title}</title></head><body>${title}</body></html>`;
