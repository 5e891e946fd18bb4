import { expect, test } from "vitest";
import {
  learn,
  makeClock,
  noEvidence,
} from "../../../../adapters/kit/pages/clock.ts";
import { datesIn, plainDigits } from "../../../../adapters/kit/pages/dates.ts";

/** Each post is its date's text, and the UTC time that its file is named by. */
const read = (posts: string[][], settings = {}) => {
  const dated = posts.map(([text, named]) => ({
    date: datesIn(plainDigits(text))[0],
    stamps: named ? [Date.parse(`${named}Z`)] : [],
  }));
  const clock = makeClock(learn(noEvidence, dated), {}, settings);
  const times = dated.map(clock.timeOf).map((timing) => {
    const time = timing && new Date(timing.time).toISOString().slice(0, 16);
    return timing?.timeZoneAssumed ? `${time}?` : time;
  });
  return { times, assumed: [...clock.assumed].join() };
};

test.each([
  "21/03/04(Thu)17:05",
  "04/03/21(Thu)17:05:09 No.12",
  "03/04/21 (Thu) 5:05 PM",
  "２１／０３／０４（木）１７：０５",
  "[21/03/04(四)17:05 ID:a1/b2]",
  "04.03.21 Чтв 17:05",
  "2021年03月04日(木) 17時05分",
  "2021-03-04 17:05",
  "Чт 04 марта 2021 17:05:09",
  "4. März 2021, 17:05",
  "March 4th, 2021 17:05",
  "Thu Mar  4 17:05:09 2021",
  "17:05:09 04.03.2021 (Donnerstag)",
  "2021-03-04 19:05:09 +0200",
])("%s is read", (text) => {
  const { times, assumed } = read([[text]], { timeZone: "UTC" });
  expect(times).toEqual(["2021-03-04T17:05"]);
  expect(assumed).toBe("");
});

test("what is no date is none", () => {
  const texts = ["12:30", "21/13/45 10:00", "1.2.3 4:05", "21/02/30(Tue)99:00"];
  expect(texts.flatMap(datesIn)).toEqual([]);
});

test("one file's name gives the order and the zone of every post", () => {
  expect(
    read([["01/02/03 10:00", "2003-02-01T04:30:40"], ["02/02/03 10:00"]]),
  ).toEqual({
    times: ["2003-02-01T04:30", "2003-02-02T04:30"],
    assumed: "",
  });
});

test("summer time is allowed for, and doubted until a file proves it", () => {
  const winter = ["2021-01-10 12:00", "2021-01-10T17:00:30"];
  const summer = ["2021-07-10 12:00", "2021-07-10T16:00:30"];
  const others = [
    ["2021-03-13 12:00"],
    ["2021-03-14 12:00"],
    ["2021-11-07 01:30"],
  ];
  expect(read([...others, winter]).times.slice(0, 2)).toEqual([
    "2021-03-13T17:00",
    "2021-03-14T16:00?",
  ]);
  // The last hour of summer time is shown twice.
  expect(read([...others, winter, summer]).times.slice(0, 3)).toEqual([
    "2021-03-13T17:00",
    "2021-03-14T16:00",
    "2021-11-07T05:30?",
  ]);
});

test("a site that has changed its zone is read by the nearest files", () => {
  const { times } = read([
    ["2021-01-02 12:00"],
    ["2021-01-20 12:00"],
    ["2021-01-10 12:00", "2021-01-10T12:00:01"],
    ["2021-02-20 12:00", "2021-02-20T03:00:01"],
  ]);
  expect(times.slice(0, 2)).toEqual(["2021-01-02T12:00", "2021-01-20T12:00?"]);
});

test("with no evidence it says what it assumed, and settings override", () => {
  const { times, assumed } = read([["01/02/03 10:00"]]);
  expect(times).toEqual(["2001-02-03T10:00?"]);
  expect(assumed).toMatch(/YY\/MM\/DD is assumed.*UTC is assumed/);
  const settings = { timeZone: "Asia/Tokyo", dateFormat: "MM/DD/YY" };
  expect(read([["01/02/03 10:00", "2003-02-01T10:00:00"]], settings)).toEqual({
    times: ["2003-01-02T01:00"],
    assumed: "",
  });
  expect(() => read([], { timeZone: "Asia/Nowhere" })).toThrow("no time zone");
});

test("the year of the ISO week is corrected by the weekday", () => {
  const { times } = read([["20/12/30(Mon)10:00", "2019-12-30T10:00:05"]]);
  expect(times).toEqual(["2019-12-30T10:00"]);
});
