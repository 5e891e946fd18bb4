const milliseconds: Record<string, number> = {
  ms: 1,
  s: 1000,
  m: 60_000,
  h: 3_600_000,
  d: 86_400_000,
  w: 604_800_000,
};

/** It takes all that `formatDuration` prints. */
export const durationPattern =
  /^(\d+(?:\.\d+)?) ?(ms|s(?:ec(?:ond)?s?)?|m(?:in(?:ute)?s?)?|h(?:ours?)?|d(?:ays?)?|w(?:eeks?)?)$/;
export const sizePattern = /^(\d+(?:\.\d+)?) ?([kKmMgGtT]?)i?[bB]?$/;

/** `"10m"`, or a number of seconds, in milliseconds; NaN if it is neither. */
export const toMillis = (duration: string | number): number => {
  if (typeof duration === "number") return duration * 1000;
  const [, amount, unit = ""] = durationPattern.exec(duration) ?? [];
  return (
    Number(amount) *
    (milliseconds[unit] ?? milliseconds[unit.charAt(0)] ?? Number.NaN)
  );
};

/** `"10MB"` (1024-based), or a number of bytes, in bytes; NaN if neither. */
export const toBytes = (size: string | number): number => {
  if (typeof size === "number") return size;
  const [, amount, unit] = sizePattern.exec(size) ?? [];
  const power = unit ? "kmgt".indexOf(unit.toLowerCase()) + 1 : 0;
  return Math.round(Number(amount) * 1024 ** power);
};

export const formatBytes = (bytes: number): string => {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  const amount = (bytes / 1024 ** power).toFixed(power === 0 ? 0 : 1);
  return `${amount} ${["B", "KB", "MB", "GB", "TB"][power]}`;
};

export const formatDuration = (millis: number): string => {
  const seconds = Math.round(millis / 1000);
  if (seconds < 90) return `${seconds} s`;
  if (seconds < 90 * 60) return `${Math.round(seconds / 60)} min`;
  if (seconds < 48 * 3600) return `${Math.round(seconds / 3600)} h`;
  return `${Math.round(seconds / 86_400)} days`;
};

/** `1 post`, `2,000 posts`. */
export const count = (amount: number, one: string, many = `${one}s`): string =>
  `${String(amount).replace(/\B(?=(\d{3})+$)/g, ",")} ${amount === 1 ? one : many}`;
