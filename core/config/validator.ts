import { Ajv } from "ajv";
import { type SitesFile, sitesJsonSchema } from "./schema.ts";

export const ajv = new Ajv({
  allErrors: true,
  verbose: true,
  strict: false,
  inlineRefs: false,
  code: { source: true, esm: true },
});

/** Compiling it would delay every command, so the build puts the compiled code in this file's place. */
export const validate = ajv.compile<SitesFile>(sitesJsonSchema());
