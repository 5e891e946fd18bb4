import { createHash } from "node:crypto";
import { readFile, rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { Stage } from "../archive/staging.ts";

/** A download under way, and the version of the file that its bytes are of. */
export interface Partial {
  readonly stage: Stage;
  validator: string | undefined;
}

export const partialPrefix = "part-";

const pathFor = (staging: string, url: URL): string =>
  join(
    staging,
    partialPrefix + createHash("sha256").update(url.href).digest("hex"),
  );

export const freshPartial = (staging: string): Partial => ({
  stage: new Stage(staging),
  validator: undefined,
});

/** Takes what an earlier try left. The rename lets only one taker have it. */
export const takePartial = async (
  staging: string,
  url: URL,
  partial: Partial,
): Promise<void> => {
  const path = pathFor(staging, url);
  const { stage } = partial;
  try {
    const validator = await readFile(`${path}.version`, "utf8");
    await rm(`${path}.version`);
    await rename(path, stage.path);
    await stage.adopt();
    partial.validator = validator;
  } catch {
    await rm(stage.path, { force: true });
    stage.restart();
  }
};

/** Leaves the bytes for a later try, if it could be sure to get their rest. */
export const leavePartial = async (
  staging: string,
  url: URL,
  { stage, validator }: Partial,
): Promise<void> => {
  if (validator === undefined || stage.size === 0) return;
  const path = pathFor(staging, url);
  await stage.close();
  await rename(stage.path, path);
  await writeFile(`${path}.version`, validator);
};
