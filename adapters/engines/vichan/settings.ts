import type { Limits, Needs } from "../../../core/index.ts";
import {
  changesIn,
  reasons,
  roomFor,
} from "../../kit/imageboard/settings-form.ts";

/** vichan publishes next to none of its settings. */
export const defaults: Limits = {
  threads: 100,
  earlyPruning: false,
  bumps: 250,
  files: 1,
  // These two are PHP's, which are below the engine's own.
  postSize: 8 * 1024 * 1024,
  fileSize: 2 * 1024 * 1024,
  types: ["jpeg", "png", "gif", "bmp", "webp"].map((type) => `image/${type}`),
  uniqueFiles: true,
  code: false,
};

export const settingNames = {
  threads: "$config['max_pages']",
  earlyPruning: "$config['early_404']",
  replies: "$config['reply_hard_limit']",
  bumps: "$config['reply_limit']",
  files: "$config['max_images']",
  postSize: "$config['max_filesize'], PHP's post_max_size",
  fileSize: "PHP's upload_max_filesize",
  types: "$config['allowed_ext'], ['allowed_ext_files']",
  uniqueFiles: "$config['image_reject_repost']",
  code: "$config['markup_code']",
  interval: "$config['flood_time']",
};

/** Its settings editor fails in 5.2.1 and lainchan and lacks most in 5.1.5, so all are its admin's to change. */
export const changesFor = (limits: Limits) => (needs: Needs) => {
  const { threads = 0, bumps = 0, files = 0, types = [] } = limits;
  const largest = Math.min(limits.postSize ?? 0, limits.fileSize ?? Infinity);
  const more = needs.types.filter(
    (type) => !types.some((one) => type.startsWith(one)),
  );
  return changesIn("site", undefined, [
    [
      needs.threads > threads,
      settingNames.threads,
      roomFor(needs.threads) / 10,
      reasons.pruning,
    ],
    [
      needs.replies > bumps,
      settingNames.bumps,
      roomFor(needs.replies),
      reasons.replies,
    ],
    [needs.files > files, settingNames.files, needs.files, reasons.splitting],
    [
      needs.postSize > largest,
      "$config['max_filesize'], post_max_size and upload_max_filesize",
      needs.postSize + 100_000,
      reasons.files,
    ],
    [
      more.length > 0,
      "$config['allowed_ext_files']",
      `take ${more.join(", ")}`,
      reasons.files,
    ],
  ]);
};
