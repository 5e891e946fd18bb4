/** `npm run test:full` sets this. */
const isFull = Boolean(process.env.BUMP_TEST_FULL);

/** A test's size: the least that shows what it asserts, or the one that the project promises. */
export const sized = <A>(quick: A, full: A) => (isFull ? full : quick);
