import { excerpt, failure } from "../../../core/index.ts";
import { offsetOf } from "./dates.ts";

/** The offsets from UTC at which a zone's clocks show a time: two, as summer time ends. */
export type Zone = (wall: number) => ReadonlyArray<number>;

const day = 86_400_000;
const daysKept = 20_000;

export const fixedZone =
  (offset: number): Zone =>
  () => [offset];

const namedZone = (timeZone: string): Zone => {
  const format = new Intl.DateTimeFormat("en", {
    timeZone,
    timeZoneName: "longOffset",
  });
  const offsetAt = (time: number) =>
    offsetOf(format.format(time).split("GMT")[1] ?? "") ?? 0;
  const days = new Map<number, number>();
  const offsetOn = (number: number) => {
    if (days.size > daysKept) days.clear();
    if (!days.has(number)) days.set(number, offsetAt(number * day));
    return days.get(number) ?? 0;
  };
  return (wall) => {
    const today = Math.floor(wall / day);
    const [before, after] = [offsetOn(today - 1), offsetOn(today + 2)];
    if (before === after) return [before];
    const shown = [before, after].filter((one) => offsetAt(wall - one) === one);
    return shown.length > 0 ? shown : [before];
  };
};

const zones = new Map<string, Zone>();

/** By its IANA name, or by an offset such as `+09:00`. */
export const zoneNamed = (name: string): Zone => {
  const offset = offsetOf(name);
  if (offset !== undefined) return fixedZone(offset);
  try {
    const zone = zones.get(name) ?? namedZone(name);
    zones.set(name, zone);
    return zone;
  } catch {
    throw failure(
      "config",
      `There is no time zone "${excerpt(name)}". Make the site's "timeZone" in sites.json a name such as "Asia/Tokyo", or an offset such as "+09:00".`,
    );
  }
};

/** One place for each rule of summer time, past or present; the likelier for a server first. */
const places = Object.entries({
  America:
    "New_York Chicago Los_Angeles Denver Sao_Paulo Mexico_City Santiago Halifax Anchorage St_Johns",
  Europe: "Berlin London Moscow Helsinki Minsk Istanbul Samara",
  Asia: "Yekaterinburg Novosibirsk Vladivostok Jerusalem Tehran",
  Australia: "Sydney Adelaide",
  Pacific: "Auckland",
}).flatMap(([region, cities]) =>
  cities.split(" ").map((city) => `${region}/${city}`),
);

/** A time on the wall, and the offset that a file's name proves for it. */
export type Sample = readonly [wall: number, offset: number];

/** The zones that agree with all the samples, the likeliest first. */
export const zonesFitting = (samples: ReadonlyArray<Sample>): Zone[] => {
  const offset = samples[0]?.[1] ?? 0;
  const changing = places.map(zoneNamed);
  // More servers keep UTC, or East Asia's steady time, than a neighbour's summer time.
  const all =
    offset === 0 || offset >= 7 * 3_600_000
      ? [fixedZone(offset), ...changing]
      : [...changing, fixedZone(offset)];
  return all.filter((zone) =>
    samples.every(([wall, offset]) => zone(wall).includes(offset)),
  );
};
