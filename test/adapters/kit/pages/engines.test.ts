import { expect, test } from "vitest";
import { vichan } from "../../../sites/engines.ts";
import { pictureFile } from "../../../sites/model.ts";
import { newUser } from "../../../support/command.ts";
import { mirrored } from "../../../support/mirror.ts";
import { serve } from "../../../support/server.ts";

// Small pages with the class names that the engines print: a thread with a
// spoilered file, and a sage reply that has a tripcode.

const lynxchanPost = (kind, no, name, more) =>
  `<div class="${kind}" id="${no}">${name}<span class="labelCreated">03/04/2021 (Thu) 17:05:0${no}</span>${more}</div>`;

const lynxchan = `<div id="divThreads">${lynxchanPost(
  "opCell",
  1,
  '<a class="linkName">Ann</a><span class="pinIndicator"></span>',
  `<div class="uploadDetails"><a class="nameLink" href="/.media/ab.png"></a>(1.4 KB 32x24 <a href="/.media/ab.png" download="hills.png">hills.png</a>)</div><a class="imgLink" href="/.media/ab.png"><img src="/spoiler.png"></a><div class="divMessage">One\nTwo</div><div class="labelLastEdit">Edited 03/05/2021 (Fri) 10:00:00</div>${lynxchanPost(
    "postCell",
    2,
    '<a class="linkName" href="mailto:sage">Bo##abcdef</a>',
    '<div class="divMessage"></div>',
  )}`,
)}</div></html>`;

const jschanPost = (no, name, more = "") =>
  `<div class="post-container" data-post-id="${no}">${name}<time class="post-date" datetime="2021-03-04T17:05:0${no}.000Z"></time>${more}</div>`;

const jschan = `<div class="thread">${jschanPost(
  1,
  '<img src="/file/sticky.png"><span class="post-name">Ann</span>',
  '<span class="post-file-info"><a href="/file/ab.png" download="hills.png">Spoiler File</a> (1.4KB, 32x24)</span><div class="post-file-src"><a href="/file/ab.png"><div class="spoilerimg"></div></a></div><pre class="post-message">One\nTwo</pre>',
)}${jschanPost(
  2,
  '<a class="post-name" href="mailto:sage">Bo</a><span class="post-tripcode">!!abcdef</span>',
)}</div></html>`;

test.each([
  ["lynxchan", "/b/res/1.html", lynxchan],
  ["jschan", "/b/thread/1.html", jschan],
])(
  "a copy of %s that has no JSON is mirrored",
  async (engine, thread, page) => {
    const site = await serve(({ url }, response) => {
      if (url.endsWith("/ab.png")) return response.end(pictureFile(1).bytes);
      return response
        .writeHead(["/b/", thread].includes(url) ? 200 : 404)
        .end(page);
    });
    const user = newUser();
    const { boards } = JSON.parse(
      await user.ok("mirror", `${site.url}b/`, "--rate=0", "--json"),
    );
    expect(boards).toMatchObject([{ engine, lacks: { posts: 0, files: 0 } }]);
    expect(await user.records(`${site.host}/b`)).toMatchObject([
      {
        name: "Ann",
        text: "One\nTwo",
        time: "2021-03-04T17:05:01.000Z",
        files: [
          { name: "hills.png", state: "stored", spoiler: true, width: 32 },
        ],
      },
      { name: "Bo", trip: "!!abcdef", email: "sage", text: "", files: [] },
    ]);
  },
);

test("a board whose JSON is switched off for a while is read from its pages, and then from its JSON again", async () => {
  const { site, mirror, records } = await mirrored(vichan);
  site.post("b", { text: "One" });
  await mirror();
  const post = (no, text) =>
    `<input class="delete" name="delete_${no}"><span class="name">Anonymous</span><time datetime="${new Date(site.find("b", no).time).toISOString()}"></time><div class="body">${text}</div>`;
  site.post("b", { thread: 1, text: "Two" });
  const page = `<div id="thread_1">${post(1, "One")}${post(2, "Two")}</div></html>`;
  site.intercept = ({ url }, response) =>
    !!response.writeHead(url.endsWith(".json") ? 404 : 200).end(page);
  await mirror();
  expect(await records()).toHaveLength(2);
  site.intercept = undefined;
  expect((await mirror()).paths).toContain("/b/res/1.json");
  expect(await records()).toMatchObject([
    { text: "One", revisions: [] },
    { text: "Two", revisions: [] },
  ]);
});
