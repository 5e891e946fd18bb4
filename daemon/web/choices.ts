import {
  type Choosing,
  choiceNames,
  choices,
} from "../../adapters/formats/html/choices.ts";
import { withQuery } from "./addresses.ts";

/** Takes a reader's new choices out of `query`, and gives them with those that cookies keep. */
export const choicesIn = (
  query: URLSearchParams,
  cookies: Readonly<Record<string, string>>,
) => {
  const chosen: Choosing["chosen"] = {};
  const fresh: Array<readonly [cookie: string, value: string]> = [];
  for (const name of choiceNames) {
    const cookie = `bump-${name}`;
    const known = (text?: string | null) =>
      choices[name].find((value) => value === text);
    const asked = known(query.get(name));
    query.delete(name);
    if (asked) fresh.push([cookie, asked]);
    chosen[name] = asked ?? known(cookies[cookie]);
  }
  const choosing: Choosing = {
    chosen,
    address: (name, value) =>
      withQuery("", { ...Object.fromEntries(query), [name]: value }),
  };
  const kept = {
    path: "/",
    maxAge: "365 days",
    httpOnly: true,
    sameSite: "lax",
  } as const;
  return {
    choosing,
    cookies: fresh.map(([cookie, value]) => [cookie, value, kept] as const),
  };
};
