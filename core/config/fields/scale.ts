import * as Schema from "effect/Schema";
import {
  Address,
  between,
  Duration,
  matching,
  Secret,
  setting,
  TextOrSecret,
} from "./values.ts";

const Store = Schema.Struct({
  endpoint: Address.annotations({ description: "The S3 service's address." }),
  bucket: matching(/^\w[\w.-]*$/, 'a bucket\'s name, such as "bump"'),
  prefix: setting(
    matching(
      /^\/?(\w[\w.-]*(\/\w[\w.-]*)*\/?)?$/,
      'a folder of letters, digits, dots and dashes, such as "archives/main"',
    ),
    "The archive's own folder in the bucket.",
  ),
  region: setting(
    matching(/^[a-z0-9]+(-[a-z0-9]+)*$/i, 'a region such as "eu-west-1"'),
    '"us-east-1" if left out.',
  ),
  accessKey: TextOrSecret.annotations({ description: "The key's id." }),
  secretKey: Secret,
  pathStyle: setting(Schema.Boolean, "false puts the bucket in the host name."),
  timeout: setting(Duration, "How long the service may stay silent."),
  retries: setting(between(0, 100), "Further tries of a request."),
});
export type StoreSection = typeof Store.Type;

const Pool = Schema.Struct({
  redis: matching(
    /^rediss?:\/\/[^\s/?#@]+(\/\d*)?$/,
    'an address such as "redis://10.0.0.5:6379", with no password',
  ),
  username: setting(TextOrSecret, "The Redis user."),
  password: setting(Secret, "Its password."),
  jobs: setting(between(1, 256), "The files that a worker takes at once."),
  timeout: setting(Duration, "After this silence a worker counts as lost."),
});

/** Top-level sections. */
export const scaleSections = {
  store: setting(Store, "Object storage for the archive's files."),
  pool: setting(Pool, "Workers that download into the store."),
};
