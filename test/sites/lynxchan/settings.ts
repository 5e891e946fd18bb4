import type { SiteBoard } from "../model.ts";
import type { StandIn } from "../site.ts";
import type { Values } from "../writing.ts";

const stockSite = {
  maxRequestSizeMB: 2,
  messageLength: 4096,
  maxFiles: 3,
  fileLimit: 1000,
  acceptedMimes:
    "image/png,image/jpeg,image/gif,image/bmp,video/webm,video/mp4,video/ogg,audio/mpeg,audio/ogg",
  allowGlobalBoardModeration: false,
  unboundBoardLimits: false,
  autoCaptchaLimit: "",
};

/** Blank means the site's. Code is on, as the read side's markup has it. */
const stockBoard = {
  boardName: "A <board>",
  maxThreadCount: "",
  autoSageLimit: "",
  acceptedMimes: "",
  hourlyThreadLimit: "",
  autoCaptchaLimit: "",
  autoFullCaptchaLimit: "",
  captchaMode: 0,
  allowCode: true,
  early404: false,
  forceAnonymity: false,
};

/**
 * LynxChan's settings, by the names in its forms. The site's limits on threads
 * and bumps are those of its first board, until `set` is first called.
 */
export const makeSettings = (served: StandIn, rules, given: Values) => {
  const site: Values = Object.fromEntries(
    Object.entries(stockSite).map(([name, value]) => [
      name,
      given[name] ?? value,
    ]),
  );
  const boards = new Map<string, Values>();
  const of = (uri: string): Values =>
    boards.get(uri) ?? boards.set(uri, { ...stockBoard }).get(uri);

  const siteForm = (): Values => {
    const [first] = served.boards.values();
    return {
      maxThreadCount: first.threadLimit,
      autoSageLimit: first.bumpLimit,
      ...site,
      floodTimerSec: rules.floodTime / 1000 || site.floodTimerSec || 10,
      disableFloodCheck: rules.floodTime === 0,
      bypassMode: rules.bypass ? 2 : 0,
      forceCaptcha: rules.captcha,
    };
  };

  /** Changes the site's settings, or with `uri` a board's. */
  const set = (values: Values, uri?: string) => {
    Object.assign(site, siteForm());
    Object.assign(uri ? of(uri) : site, values);
    rules.floodTime = site.disableFloodCheck ? 0 : +site.floodTimerSec * 1000;
    rules.bypass = site.bypassMode === 2;
    rules.captcha = site.forceCaptcha;
    for (const board of served.boards.values()) {
      const limit = (name: string) => {
        const own = +of(board.id)[name] || +site[name];
        return site.unboundBoardLimits ? own : Math.min(own, +site[name]);
      };
      board.threadLimit = limit("maxThreadCount");
      board.bumpLimit = limit("autoSageLimit");
      board.catalogLimit = +site.maxThreadCount;
    }
  };

  const switchesOf = ({ id }: SiteBoard) =>
    Object.keys(of(id)).filter((name) => of(id)[name] === true);

  const counts = new Map<
    string,
    { since: number; threads: number; replies: number }
  >();
  const countOf = (uri: string) => {
    if (!(rules.now() - counts.get(uri)?.since < 3_600_000))
      counts.set(uri, { since: rules.now(), threads: 0, replies: 0 });
    return counts.get(uri);
  };

  return {
    site,
    of,
    set,
    siteForm,
    countOf,
    global: () => ({
      ...siteForm(),
      acceptedMimes: `${site.acceptedMimes}`.split(","),
    }),
    /** The board's own values, however far above the site's; else the site's. */
    managed: (board: SiteBoard) => {
      const own = of(board.id);
      const either = (name: string) => own[name] || siteForm()[name];
      return {
        settings: switchesOf(board),
        maxThreadCount: either("maxThreadCount"),
        autoSageLimit: either("autoSageLimit"),
        acceptedMimes: `${either("acceptedMimes")}`.split(","),
        hourlyThreadLimit: own.hourlyThreadLimit || undefined,
        autoCaptchaThreshold: own.autoCaptchaLimit || undefined,
      };
    },
    published: (board: SiteBoard) => ({
      settings: switchesOf(board),
      captchaMode: of(board.id).captchaMode,
      globalCaptcha: rules.captcha || undefined,
      maxMessageLength: site.messageLength,
      maxFileCount: site.maxFiles,
      ...board.settings,
    }),
    /** Counts a post towards the hourly triggers. */
    count: (uri: string, opens: boolean) => {
      const own = of(uri);
      const amount = ++countOf(uri)[opens ? "threads" : "replies"];
      const limit = opens
        ? own.autoCaptchaLimit || site.autoCaptchaLimit
        : own.autoFullCaptchaLimit;
      if (limit && amount >= +limit)
        own.captchaMode = Math.max(+own.captchaMode, opens ? 1 : 2);
    },
    files: () =>
      new Set(
        [...served.boards.values()].flatMap(({ posts }) =>
          [...posts.values()].flatMap(({ files }) =>
            files.map((f) => f.sha256),
          ),
        ),
      ).size,
  };
};
