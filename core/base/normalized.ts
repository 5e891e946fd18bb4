// The two half-width signs become combining marks under NFKD.
const longRun = /[\p{M}\uff9e\uff9f]{30}(?=[\p{M}\uff9e\uff9f])/gu;

/**
 * Unicode normalization in linear time. Sorting a run of combining marks is
 * quadratic, so a long run is broken up, as the stream-safe format of UAX #15 does.
 */
export const normalized = (text: string, form: "NFC" | "NFKD"): string =>
  text.toWellFormed().replace(longRun, "$&\u034f").normalize(form);
