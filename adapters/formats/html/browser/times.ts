const months = "JanFebMarAprMayJunJulAugSepOctNovDec";

const isLocal = () => document.documentElement.dataset.times === "local";

/** In the form that the page was written with. */
const written = (time: Date): string => {
  const ahead = isLocal() ? -time.getTimezoneOffset() * 60_000 : 0;
  const at = new Date(time.getTime() + ahead);
  const month = months.slice(at.getUTCMonth() * 3).slice(0, 3);
  return `${at.getUTCDate()}\u00a0${month}\u00a0${at.getUTCFullYear()}, ${at.toISOString().slice(-13, -8)}`;
};

const rewrite = (within: ParentNode): void => {
  for (const time of within.querySelectorAll("time"))
    time.textContent = written(new Date(time.dateTime));
};

/** Previews and inline quotes arrive later, in UTC. */
const arrivals = new MutationObserver((changes) => {
  for (const { addedNodes } of changes)
    for (const node of addedNodes) if (node instanceof Element) rewrite(node);
});

/** Shows the page's times in the zone that the reader chose, and has its foot say which. */
export const showTimes = (): void => {
  if (document.documentElement.dataset.times === undefined) return;
  rewrite(document);
  arrivals.observe(document.body, { childList: true, subtree: true });
  const { timeZone } = Intl.DateTimeFormat().resolvedOptions();
  const note = document.querySelector(".zone");
  if (note)
    note.textContent = isLocal()
      ? `Times are local (${timeZone}); a date alone is UTC.`
      : "Times are UTC.";
};
