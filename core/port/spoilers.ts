import * as Effect from "effect/Effect";
import { warn } from "../base/reporter.ts";
import { asStaff } from "./credentials.ts";
import type { Job } from "./job.ts";
import type { Part } from "./ledger.ts";

/** Has staff set the spoilers that the form could not. Read-back finds any that fail. */
export const hideFiles = ({ session, link, name }: Job, { id, sent }: Part) =>
  session.hideFiles && sent.files.some(({ spoiler }) => spoiler)
    ? asStaff(link, session.hideFiles(id, sent.files.length)).pipe(
        Effect.catchIf(
          ({ reason }) => reason === "refused",
          ({ message }) =>
            warn(`${name}: post ${id} may lack its spoiler. ${message}`),
        ),
      )
    : Effect.void;
