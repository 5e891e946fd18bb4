import { png } from "../../core/media/png.ts";

/** A PNG of hills under a sky, the same for the same seed and no other. */
export const picture = (seed: number, width = 48, height = 32): Buffer => {
  const tints = [0, 1, 2].map(
    (channel) => 0.6 + 0.5 * (0.5 + 0.5 * Math.sin(seed * 2.4 + channel * 2.1)),
  );
  const rows = Buffer.alloc(height * (1 + width * 3));
  for (let x = 0; x < width; x++) {
    const ridges = [1, 2, 3].map(
      (n) =>
        0.3 + n * 0.17 + 0.08 * Math.sin((x / width) * (3 + n * 2) + seed * n),
    );
    for (let y = 0; y < height; y++) {
      const depth = ridges.filter((ridge) => y / height > ridge).length;
      const light = depth === 0 ? 170 + (120 * y) / height : 170 - depth * 42;
      let at = y * (1 + width * 3) + 1 + x * 3;
      for (const tint of tints) rows[at++] = Math.min(255, light * tint);
    }
  }
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, 8, 2, 0, 0, 0]);
  header.writeUInt32BE(width);
  header.writeUInt32BE(height, 4);
  return png(header, rows, `Hills ${seed}`);
};
