/** One number for each quarter of a picture. */
export interface Quadrants {
  readonly nw: number;
  readonly ne: number;
  readonly sw: number;
  readonly se: number;
}

export const quadrants = ["nw", "ne", "sw", "se"] as const;

/** A picture's intensities, each set under the name of its version. */
export interface Intensities {
  readonly width: number;
  readonly height: number;
  /** As Philomena has measured since 2021. */
  readonly current: Quadrants;
  /** As Booru-on-Rails and Twibooru do, on a scale of about a third. */
  readonly legacy: Quadrants;
  /**
   * The true mean brightness, from 0 to 255. Both versions count the middle
   * lines twice, which moves their values when a picture is rescaled.
   */
  readonly mean: Quadrants;
}

/** Whole rows of a picture: grey or RGB, each with or without alpha, in 8 or 16 bits. */
export interface Band {
  readonly samples: Uint8Array | Uint16Array;
  readonly channels: number;
  readonly top: number;
}

const curve = (power: number): Uint8Array =>
  Uint8Array.from({ length: 256 }, (_, value) =>
    Math.round(255 * (value / 255) ** power),
  );

const toLinear = curve(2.2);
const fromLinear = curve(0.45455);

/** The current version undoes a PNG's gamma, unless that is close to the usual. */
const correction = (gamma: number | undefined): Uint8Array =>
  curve(gamma && Math.abs(2.2 * gamma - 1) > 0.05 ? 1 / (2.2 * gamma) : 1);

/** How much each of a side's three parts (before, on and after its middle line) counts in each half. */
type Shares = readonly [
  first: ReadonlyArray<number>,
  second: ReadonlyArray<number>,
];

const shared: Shares = [
  [1, 1, 0],
  [0, 1, 1],
];

const exact = (length: number): Shares => {
  // Of an odd side, the middle line lies half in each.
  const half = (length % 2) / 2;
  return [
    [1, half, 0],
    [0, 1 - half, 1],
  ];
};

const eachQuadrant = (
  value: (row: 0 | 1, column: 0 | 1) => number,
): Quadrants => ({
  nw: value(0, 0),
  ne: value(0, 1),
  sw: value(1, 0),
  se: value(1, 1),
});

/** Adds up a picture band by band, in the nine parts that its middle lines make. */
export const makeSums = (width: number, height: number, gamma?: number) => {
  const [cx, cy] = [width >> 1, height >> 1];
  const corrected = correction(gamma);
  /** By part, then channel. */
  const current = new Float64Array(27);
  const legacy = new Float64Array(27);

  const addRun = (
    { samples, channels }: Band,
    from: number,
    to: number,
    part: number,
  ) => {
    const deep = samples instanceof Uint16Array;
    const hasAlpha = channels % 2 === 0;
    for (let colour = 0; colour < 3; colour++) {
      const offset = channels < 3 ? 0 : colour;
      let [now, then] = [0, 0];
      for (let at = from * channels; at < to * channels; at += channels) {
        const sample = samples[at + offset] ?? 0;
        const value = corrected[deep ? Math.round(sample / 257) : sample] ?? 0;
        const alpha = hasAlpha
          ? (samples[at + channels - 1] ?? 0) / (deep ? 257 : 1)
          : 255;
        // The current version lays it over black in linear light; the legacy one drops alpha.
        now +=
          alpha === 255
            ? value
            : (fromLinear[Math.round(((toLinear[value] ?? 0) * alpha) / 255)] ??
              0);
        then += deep ? sample >> 8 : sample;
      }
      const slot = part * 3 + colour;
      current[slot] = (current[slot] ?? 0) + now;
      legacy[slot] = (legacy[slot] ?? 0) + then;
    }
  };

  const brightness = (
    sums: Float64Array,
    rows: Shares,
    columns: Shares,
    divisor: number,
    blue: number,
    finish = (value: number) => Number(value.toFixed(6)),
  ) =>
    eachQuadrant((row, column) => {
      const level = (colour: number) => {
        let sum = 0;
        for (const [y, down] of rows[row].entries()) {
          for (const [x, across] of columns[column].entries())
            sum += down * across * (sums[(y * 3 + x) * 3 + colour] ?? 0);
        }
        return sum / divisor;
      };
      return finish(level(0) * 0.2126 + level(1) * 0.7152 + level(2) * blue);
    });

  return {
    add: (band: Band): void => {
      const rows = band.samples.length / band.channels / width;
      for (let row = 0; row < rows; row++) {
        const [start, part] = [
          row * width,
          3 * (Math.sign(band.top + row - cy) + 1),
        ];
        addRun(band, start, start + cx, part);
        addRun(band, start + cx, start + cx + 1, part + 1);
        addRun(band, start + cx + 1, start + width, part + 2);
      }
    },
    finish: (): Intensities => {
      const quarter = (width * height) / 4;
      const rounded = Math.ceil(width / 2) * Math.ceil(height / 2);
      const [rows, columns] = [exact(height), exact(width)];
      const third = (value: number) => value / 3;
      const atLeastOne = Math.max(quarter, 1);
      return {
        width,
        height,
        current: brightness(current, shared, shared, rounded, 0.0722),
        // Its weight of blue is a slip for 0.0722, but is what sites have stored.
        legacy: brightness(legacy, shared, shared, atLeastOne, 0.0772, third),
        mean: brightness(current, rows, columns, quarter, 0.0722),
      };
    },
  };
};
