export interface Loss {
  /** What was lost, in words that do not vary from post to post. */
  readonly what: string;
  readonly count: number;
  /** The first places, such as post numbers. */
  readonly where: ReadonlyArray<string>;
}

/** Collects what a target cannot hold, so that nothing is lost in silence. */
export interface Losses {
  readonly add: (what: string, where?: string) => void;
  readonly list: () => ReadonlyArray<Loss>;
}

/** Every loss is counted; this bounds the memory that their places take. */
const placesPerLoss = 1000;

export const makeLosses = (): Losses => {
  const losses = new Map<string, { count: number; where: string[] }>();
  return {
    add: (what, where) => {
      const loss = losses.get(what) ?? { count: 0, where: [] };
      losses.set(what, loss);
      loss.count += 1;
      if (where !== undefined && loss.where.length < placesPerLoss) {
        loss.where.push(where);
      }
    },
    list: () => [...losses].map(([what, loss]) => ({ what, ...loss })),
  };
};
