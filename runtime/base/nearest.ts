/** Finds the name that a misspelt one stands for, for hints. */
import { quote } from "./errors.ts";

/** How many edits turn one word into the other. Swapping two neighbouring letters counts as one edit. */
function distance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = rows[i] = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(row[j - 1] + 1, rows[i - 1][j] + 1, rows[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) {
        row[j] = Math.min(row[j], rows[i - 2][j - 2] + 1);
      }
    }
  }
  return rows[a.length][b.length];
}

/** The name that `word` most resembles, unless it is more than `within` edits from all of them. */
export function nearest(word: string, names: Iterable<string>, within = Infinity): string | undefined {
  let best: string | undefined;
  for (const name of names) {
    const edits = distance(word.toLowerCase(), name.toLowerCase());
    if (edits > within) continue;
    best = name;
    within = edits - 1;
  }
  return best;
}

/** The name that was most likely meant, if any is close. */
export function resembling(name: string, names: readonly string[]): string | undefined {
  const lower = name.toLowerCase();
  const begunAlike = names.filter((other) => lower.length > 2 && (other.startsWith(lower) || lower.startsWith(other)));
  return nearest(name, names, 1) ?? nearest(name, begunAlike) ?? nearest(name, names, Math.ceil(name.length / 3));
}

/** The hint for an unknown name: the likely one, or else all of them. */
export function suggest(name: string, names: readonly string[]): string {
  const near = resembling(name, names);
  return near === undefined ? `use one of: ${names.join(", ")}` : `did you mean ${quote(near)}?`;
}
