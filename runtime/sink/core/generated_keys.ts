/**
 * `generate-id()` counts anew in every run, so under a key made of it, two runs' unrelated rows look like the same row.
 */
import type { Columns } from "../../columns/types.ts";
import { bareName } from "./cells.ts";

/** `wholly` if a key is nothing but generated ids, and `partly` if it has one, or rules may have put one in it. */
export type Generated = "wholly" | "partly";

export function howGenerated(key: string[], columns: Columns | undefined): Generated | undefined {
  if (!columns?.generatesIds) return undefined;
  const { known } = columns;
  const origins = key.map((part) =>
    (known.find(({ name }) => name === part) ?? known.find(({ name }) => bareName(name) === part))?.origin
  );
  if (origins.every((origin) => origin === "input")) return undefined;
  return origins.every((origin) => origin === "generated") ? "wholly" : "partly";
}

export const SAME_IDS = "generate-id() gives every run the same numbers";
