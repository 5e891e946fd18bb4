import { expect, test } from "vitest";
import { vichan } from "../../sites/engines.ts";
import { pictureFile } from "../../sites/model.ts";
import { serveSite } from "../../sites/site.ts";
import { newUser } from "../../support/command.ts";
import { serve } from "../../support/server.ts";

test("a media host gets the Referer, and no secret but its own", async () => {
  const site = await serveSite(vichan);
  const picture = pictureFile(1);
  site.post("b", { files: [picture] });
  const media = await serve(({ headers }, response) =>
    headers.referer === site.url
      ? response.end(picture.bytes)
      : response.writeHead(403).end(),
  );
  const user = newUser({ SITE: "the-sites", MEDIA: "the-medias" });
  const entry = {
    url: site.url,
    mediaUrl: media.url,
    rate: 0,
    headers: {
      Referer: site.url,
      "X-Key": "the-sites",
      Origin: { env: "SITE" },
    },
    cookies: { session: "the-sites" },
    mediaHeaders: { Cookie: { env: "MEDIA" } },
  };
  user.configure({ sites: { s: entry } });
  await user.ok("mirror", "s/b");
  expect(await user.records("s/b")).toMatchObject([
    { files: [{ state: "stored" }] },
  ]);
  expect(media.requests[0].headers.cookie).toBe("the-medias");
  expect(JSON.stringify(media.requests)).not.toContain("the-sites");
  expect(JSON.stringify(site.requests)).not.toContain("the-medias");
});
