import { writeFileSync } from "node:fs";
import { join } from "node:path";
import * as Effect from "effect/Effect";
import { expect, test } from "vitest";
import { Reporter } from "../../../core/base/reporter.ts";
import { pastedUrls } from "../../../core/config/addresses.ts";
import { readTextFile } from "../../../core/config/text-file.ts";
import { parseUrlList } from "../../../core/config/url-list.ts";
import { unsentCookies } from "../../../core/net/cookies.ts";
import { parseCookiesFile } from "../../../core/net/cookies-file.ts";
import { scratch } from "../../support/scratch.ts";

const [a, b] = ["https://a.example/b/res/1.html#2", "https://b.example/?q=x,y"];
const listed = (text) => parseUrlList("list", text, ["mine"]).addresses;

test.each([
  `# mine\n${a}\r\n\n  ${b}  # the booru\n${a}`,
  `My boards\nurl,note\n${a},see other.example\n${b}, later\n`,
  `sep=;\n1;"${a}";\n;;\n2;"${b}";`,
  `- ${a}\n2. ${b}`,
  `${a} ${b}`,
])("a list as %j has its two addresses", (text) => {
  expect(listed(text)).toEqual([a, b]);
});

test("a list takes names, and refuses a line that is no address", () => {
  const names = ["mine", "mine/b", "a.example/b", "127.0.0.1:8/b/"];
  expect(listed(names.join("\n"))).toEqual(names);
  for (const line of ["htps://a.example/", "mien/b", `${a} v`, "https://a/ b"])
    expect(() => listed(`\n${line}\n${b}`), line).toThrow(/^list:2: /);
  expect(() => listed(`${a}\nnotes.txt`)).toThrow(/^list:2: /);
  expect(() => listed("# later")).toThrow(/holds no address/);
});

test("a file's name is no host", () => {
  for (const name of ["urls.txt", "./urls", "../a/b", "C:\\a", "~/a", "A.PNG"])
    expect(pastedUrls(name), name).toEqual([]);
  expect(pastedUrls("a.example/urls.txt")).toHaveLength(2);
});

test("text in a code page is warned of, and what is no text is refused", async () => {
  const said: string[] = [];
  const read = (bytes) => {
    const path = join(scratch(), "file");
    writeFileSync(path, bytes);
    return readTextFile(path, "it").pipe(
      Effect.provideService(Reporter, { notice: (_, text) => said.push(text) }),
      Effect.merge,
      Effect.runPromise,
    );
  };
  expect(await read("a\n\ufeffb\x1a")).toBe("a\nb");
  expect(await read(Buffer.from("a\né", "latin1"))).toBe("a\né");
  expect(said).toEqual([expect.stringMatching(/file:2: this is not UTF-8/)]);
  expect((await read("PK\x03\x04\0\0")).message).toMatch(/no plain text/);
});

const cookie = { name: "имя", value: "да", path: "/", secure: true };

test.each(
  [
    ".пример.example\tTRUE\t/\tTRUE\t2000000000\tимя\tда",
    '"#HttpOnly_.пример.example"\t"TRUE"\t"/"\t"TRUE"\t"2E+09"\t"имя"\t"да"',
    [{ ...cookie, domain: "пример.example", hostOnly: false, expires: 2e12 }],
    [{ ...cookie, domain: ".пример.example", expirationDate: 2e9 }],
    {
      cookies: [
        {
          ...cookie,
          domain: ".пример.example",
          expires: "2033-05-18T03:33:20Z",
        },
      ],
    },
    {
      "Host raw": "https://.пример.example/",
      "Name raw": "имя",
      "Content raw": "да",
      "Expires raw": "2000000000",
      "Send for raw": "true",
    },
  ].map((one) => [typeof one === "string" ? one : JSON.stringify(one)]),
)("%s is the cookie", (text) => {
  const domain = "xn--e1afmkfd.example";
  expect(parseCookiesFile("file", text)).toEqual([
    { ...cookie, domain, subdomains: true, expires: 2e9 },
  ]);
});

test.each([
  ['[{"name": "a", "value": "SECRET', /^file: it begins as JSON[^S]*$/],
  ['[{"name": "a", "value": "1"}]', /cookie 1 lacks a "domain"/],
  ['[{"name": "a", "value": "1\\n", "domain": "h"}]', /cookie 1 holds a line/],
  ["h\tTRUE\t/\tTRUE\t#DIV/0!\ta\t1", /cookie 1 expires at no time/],
  ["h\tTRUE\t/\tTRUE\t0\ta\t1\t2", /file:1: this is no line/],
  ["a=1; b=2", /file:1: this is no line/],
])("the cookies %s are refused", (text, message) => {
  expect(() => parseCookiesFile("file", text)).toThrow(message);
});

test.each([
  [[{}, { expires: 1 }], undefined],
  [[{}, { name: "pass", expires: 1 }], /^1 cookie for h expired.*\(pass\)/],
  [[{ domain: "other" }], /no cookie for h/],
  [[{ secure: true }], /for HTTPS only/],
])("of the cookies %j it is said: %s", (changes, message) => {
  const jar = changes.map((one) => ({
    name: "a",
    domain: "h",
    expires: 0,
    ...one,
  }));
  expect(unsentCookies(jar, [new URL("http://h/")], 5000)).toEqual(
    message && expect.stringMatching(message),
  );
});
