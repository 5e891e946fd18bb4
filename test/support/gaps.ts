/** What `bump status <board>` says of the board `b`. */
export const completeness = async ({ site, user }) =>
  JSON.parse(await user.ok("status", `${site.host}/b`, "--json")).boards[0]
    .completeness;

/** Of a summary's `lacks`, those that are not zero. */
export const lacking = ({ lacks }) =>
  Object.fromEntries(Object.entries(lacks).filter(([, amount]) => amount));

/** An `intercept` that serves a stand-in's own JSON at some paths, changed. */
export const rewriting = (site, pattern: RegExp, change) => {
  return async (request, response) => {
    if (!pattern.test(request.url) || request.headers.inner) return false;
    const own = await fetch(new URL(request.url, site.url), {
      headers: { inner: "1" },
    });
    site.requests.splice(
      site.requests.findIndex(({ headers }) => headers.inner),
      1,
    );
    if (!own.ok) return false;
    const json = await own.json();
    response.end(JSON.stringify(change(json) ?? json));
    return true;
  };
};
