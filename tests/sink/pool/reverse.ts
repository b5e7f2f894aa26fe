/** A task for the pool's tests. */

/** Gives a byte that says whether a worker did it, and then the input reversed, `times` over. */
export function reverse(input, { times = 1, fails = false }, output, isWorker = false) {
  if (fails) throw new RangeError("the task failed");
  output.write(Uint8Array.of(Number(isWorker)));
  for (let round = 0; round < times; round++) output.write(input.toReversed());
}
