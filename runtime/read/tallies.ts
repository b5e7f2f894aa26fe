/** Sums up the counts that a run warns of at its end, and words those warnings. */
import { quote } from "../base/errors.ts";
import type { Tally } from "../extract/events.ts";

/** The counts are lists of pairs and not maps, since a checkpoint stores them as JSON. */
export type Tallies = Omit<Tally, "kind">;

const PATHS_SHOWN = 40;

export function addTallies(a: Tallies | undefined, b: Tallies): Tallies {
  return {
    unmapped: addCounts(a?.unmapped, b.unmapped),
    nulled: addCounts(a?.nulled, b.nulled),
    omitted: addCounts(a?.omitted, b.omitted),
  };
}

function addCounts(a: [string, number][] = [], b: [string, number][] = []): [string, number][] {
  const sums = new Map(a);
  for (const [name, count] of b) sums.set(name, (sums.get(name) ?? 0) + count);
  return [...sums];
}

/** Sorts by count, the greatest first. The order in which they were met would depend on the threads. */
function sorted(counts: [string, number][]): [string, number][] {
  return counts.toSorted(([a, aCount], [b, bCount]) => bCount - aCount || (a < b ? -1 : 1));
}

const values = (count: number): string => count === 1 ? "1 value" : `${count} values`;

export function tallyWarnings({ unmapped, nulled, omitted = [] }: Tallies): string[] {
  const warnings = sorted(nulled).map(([field, count]) =>
    `field ${quote(field)}: ${values(count)} didn't fit its type and became null`
  );
  if (omitted.length > 0) {
    const kinds = sorted(omitted).map(([what, count]) => `${what}: ${count}`);
    warnings.push(["the plain text leaves out what it can't render", ...kinds].join("\n  "));
  }
  if (unmapped.length === 0) return warnings;
  const lines = sorted(unmapped).slice(0, PATHS_SHOWN).map(([path, count]) => `${path}: ${count}`);
  if (unmapped.length > PATHS_SHOWN) lines.push(`and ${unmapped.length - PATHS_SHOWN} more paths`);
  const total = unmapped.reduce((sum, [, count]) => sum + count, 0);
  return [...warnings, [`the recipe left out ${values(total)}`, ...lines].join("\n  ")];
}
