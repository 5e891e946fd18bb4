import type { StandIn } from "../site.ts";
import type { Values } from "../writing.ts";

const stockBoard = {
  name: 'A "board"',
  files_allow_image: true,
  files_allow_animated_image: true,
  files_allow_video: true,
  files_allow_audio: true,
  user_post_spoiler: true,
  force_reply_file: false,
  min_thread_message_length: 0,
  min_reply_message_length: 0,
  captcha_mode: 0,
  pph_trigger: 50,
  pph_trigger_action: 2,
  tph_trigger: 10,
  tph_trigger_action: 1,
};

/** jschan's settings, by the names in its forms. Some are kept in `rules` or the board. */
export const makeSettings = (served: StandIn, rules) => {
  const site: Values = {
    early_404_fraction: 3,
    early_404_replies: 5,
    global_limits_thread_limit_max: 200,
    global_limits_post_files_size_max: 10 * 1024 * 1024,
  };
  const boards = new Map<string, Values>();
  const of = (id: string): Values => ({
    ...stockBoard,
    ...boards.get(id),
    thread_limit: served.board(id).threadLimit,
    bump_limit: served.board(id).bumpLimit,
    reply_limit: rules.replyLimit,
    early404: rules.early404,
  });

  /** Changes the site's settings, or with `id` a board's. */
  const set = (values: Values, id?: string) => {
    if (!id) {
      Object.assign(site, values);
      rules.bypass = values.block_bypass_enabled ?? rules.bypass;
      return;
    }
    const own = { ...of(id), ...values };
    boards.set(id, own);
    const board = served.board(id);
    board.threadLimit = +own.thread_limit;
    board.bumpLimit = +own.bump_limit;
    board.settings.minThreadMessageLength = own.min_thread_message_length;
    board.settings.minReplyMessageLength = own.min_reply_message_length;
    rules.replyLimit = own.reply_limit;
    rules.early404 = own.early404;
    if (board.threads.size > board.threadLimit)
      served.prune(id, board.threadLimit);
  };

  const counts = new Map<string, number>();
  return {
    site,
    of,
    set,
    siteForm: (): Values => ({
      ...site,
      block_bypass_enabled: rules.bypass,
      flood_timers_any_content_same_ip: rules.floodTime,
      flood_timers_same_content_same_ip: rules.floodTimeSame,
    }),
    /** Every post counts for its clock hour, also while the triggers are off. */
    count: (id: string, opens: boolean) => {
      for (const name of opens ? ["pph", "tph"] : ["pph"]) {
        const key = [id, name, Math.floor(rules.now() / 3_600_000)].join();
        counts.set(key, (counts.get(key) ?? 0) + 1);
        const own = of(id);
        if (counts.get(key) < (+own[`${name}_trigger`] || Infinity)) continue;
        const mode = Math.max(
          +own.captcha_mode,
          +own[`${name}_trigger_action`],
        );
        boards.set(id, { ...own, captcha_mode: mode });
      }
    },
  };
};
