const row = (work: string, value: number, target: string, isMet: boolean) => ({
  work,
  measured: Number(value.toFixed(2)),
  target,
  result: isMet ? "met" : "MISSED",
});

export const atLeast = (work: string, value: number, least: number) =>
  row(work, value, `at least ${least}`, value >= least);

export const atMost = (work: string, value: number, most: number) =>
  row(work, value, `at most ${most}`, value <= most);

export const under = (work: string, value: number, limit: number) =>
  row(work, value, `under ${limit}`, value < limit);

export const between = (
  work: string,
  value: number,
  least: number,
  most: number,
) => row(work, value, `${least} to ${most}`, value >= least && value <= most);
