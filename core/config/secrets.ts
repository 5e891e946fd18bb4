import { join } from "node:path";
import * as Effect from "effect/Effect";
import { type BumpError, failure } from "../base/error.ts";
import { Configuration, configuredPath } from "./configuration.ts";
import type { Secret } from "./fields/values.ts";
import { readTextFile } from "./text-file.ts";

/** The value of the setting `name`, from wherever sites.json says it is. */
export const reveal = Effect.fnUntraced(function* (
  name: string,
  value: string | Secret,
): Effect.fn.Return<string, BumpError, Configuration> {
  if (typeof value === "string") return value;
  const config = yield* Configuration;
  const wrong = (text: string) =>
    failure("config", `${config.file}: ${name} ${text}`);
  if (Object.keys(value).length !== 1) {
    return yield* wrong('must have one of "env", "file" and "credential".');
  }
  if (value.env !== undefined) {
    const found = process.env[value.env];
    if (found) return found;
    return yield* wrong(
      `is read from the environment variable ${value.env}, which is not set. Set it and run the command again.`,
    );
  }
  const credentials = process.env.CREDENTIALS_DIRECTORY;
  if (value.credential !== undefined && !credentials) {
    return yield* wrong(
      `is the systemd credential "${value.credential}", and none were passed. Add LoadCredential= to the unit, or use "file" or "env".`,
    );
  }
  const path =
    value.file === undefined
      ? join(credentials ?? "", value.credential ?? "")
      : configuredPath(config, value.file);
  const text = (yield* readTextFile(path, `${name} from`)).trim();
  return text || (yield* wrong(`is read from ${path}, which is empty.`));
});
