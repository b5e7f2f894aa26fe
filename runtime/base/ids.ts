/** Shares out the numbers of `generate-id()` among a run's inputs, so that each can be read without the others. */

/** The numbers that are left for an input: `count` of them, after `first`. Reading a document uses some up. */
export interface IdRange {
  first: number;
  count: number;
}

/** A share is a power of ten, so an id's leading digits say which input it is from. */
export function idsOfInput(index: number, inputs: number): IdRange {
  const count = 10 ** Math.floor(Math.log10(Number.MAX_SAFE_INTEGER / inputs));
  return { first: index * count, count };
}
