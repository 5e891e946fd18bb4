import * as Effect from "effect/Effect";
import type {
  Fetched,
  Fetching,
  GetOptions,
  Reply,
  ReplyHeaders,
  Validators,
} from "../adapter/client.ts";
import { BumpError, failure, located } from "../base/error.ts";
import { shapeOf } from "../base/json-shape.ts";
import { toBytes, toMillis } from "../base/units.ts";
import { header, readText } from "./body.ts";
import { isPage, pageInstead, printableUrl } from "./refusals.ts";
import { type Response, retrieve, type Transport } from "./transport.ts";

export const acceptEncoding = { "accept-encoding": "gzip, deflate, br" };

/** A reply that drips for this many time-outs is given up. */
const timeoutsPerPage = 10;

/**
 * Times, and the tags made from them, are whole seconds. If the page changed
 * within a moment of being served, a second change could go unnoticed.
 */
const validatorsOf = (headers: ReplyHeaders): Validators => {
  const lastModified = header(headers, "last-modified");
  const etag = header(headers, "etag");
  const age =
    Date.parse(header(headers, "date") ?? "") - Date.parse(lastModified ?? "");
  return Math.abs(age) < 2000 ? {} : { etag, lastModified };
};

const conditional = ({ etag, lastModified }: Validators = {}) => ({
  ...(etag && { "if-none-match": etag }),
  ...(lastModified && { "if-modified-since": lastModified }),
});

const late = () => Object.assign(new Error("too slow"), { code: "ETIMEDOUT" });

/** Reads a whole reply, within the limits on its size and time. */
export const readReply = async (
  { settings }: Transport,
  response: Response,
): Promise<Reply> => {
  const { url, status, headers, body } = response;
  const allowed = Math.min(
    timeoutsPerPage * toMillis(settings.timeout) || 2 ** 30,
    2 ** 30,
  );
  const timer = setTimeout(() => body.cancel(late()), allowed);
  try {
    const text = await readText(body, headers, toBytes(settings.maxReplySize));
    return { url: url.href, status, headers, text };
  } catch (cause) {
    throw cause instanceof BumpError
      ? located(printableUrl(url), cause)
      : cause;
  } finally {
    clearTimeout(timer);
  }
};

/** One try at a page. */
export const getPage = (
  transport: Transport,
  url: URL,
  options: GetOptions,
): Fetching<Reply> => {
  const since = conditional(options.since);
  const accepted = options.accept ?? [];
  const unchanged = Object.keys(since).length > 0 ? [304] : [];
  return retrieve(
    transport,
    {
      url,
      headers: { ...acceptEncoding, ...since },
      ownHeaders: options.headers,
    },
    [404, 410, ...unchanged, ...accepted],
    (response) => readReply(transport, response),
  ).pipe(
    Effect.map((outcome): Fetched<Reply> => {
      const value = "read" in outcome ? outcome.read : outcome.reply;
      if ("read" in outcome || accepted.includes(value.status)) {
        return { kind: "ok", value, validators: validatorsOf(value.headers) };
      }
      return { kind: value.status === 304 ? "unchanged" : "absent" };
    }),
  );
};

/** Above any real reply; deeper JSON would overflow the stack when stored. */
const maxJsonDepth = 64;

/** Why JSON text is not to be parsed under a limit of so many bytes, if it is not. */
const excessIn = (text: string, limit: number): string | undefined => {
  const { depth, values, longest } = shapeOf(text);
  if (depth > maxJsonDepth)
    return `nests its JSON more than ${maxJsonDepth} deep, which no engine does. Check the address and the site's engine.`;
  const maxItems = Math.ceil(Math.max(limit / 1024, 10_000));
  const maxValues = Math.ceil(Math.max(limit / 32, 100_000));
  if (longest <= maxItems && values <= maxValues) return undefined;
  const excess =
    longest > maxItems
      ? `a list of more than ${maxItems} items`
      : `more than ${maxValues} values and tags`;
  return `has ${excess}. If the site's pages really are that large, raise "maxReplySize" in sites.json.`;
};

export const parseJson = (
  { settings }: Transport,
  asked: URL,
  reply: Reply,
): Effect.Effect<unknown, BumpError> => {
  if (isPage(reply.text)) return pageInstead(asked, reply);
  const excess = excessIn(reply.text, toBytes(settings.maxReplySize));
  if (excess) return failure("too-large", `${printableUrl(asked)} ${excess}`);
  return Effect.try({
    try: (): unknown => JSON.parse(reply.text),
    // vichan rewrites its files in place, so a read can catch one half written.
    catch: () =>
      failure(
        /^\s*([[{]|$)/.test(reply.text) ? "unreachable" : "malformed",
        `${printableUrl(asked)} answers with cut or invalid JSON. Nothing was changed; run the command again.`,
        { status: reply.status },
      ),
  });
};
