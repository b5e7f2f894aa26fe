import { Extractor } from "../../runtime/extract/extractor.ts";
import { checkRecipe } from "../../runtime/recipe/mod.ts";

export const utf8 = (text) => typeof text === "string" ? new TextEncoder().encode(text) : text;

/** Runs an extractor over bytes cut at some offsets, and gives all it said in a form that can be compared. */
export function read(xml, recipe = {}, cuts = []) {
  const bytes = utf8(xml);
  const extractor = new Extractor({
    recipe: checkRecipe(recipe),
    needsOrigins: true,
    needsJson: true,
    writesColumns: false,
    order: "runs",
  }, { name: "in.xml" });
  const result = { records: [], points: [], notices: [], error: undefined };
  const takePart = (pieces) => {
    for (const piece of pieces) {
      if (piece.kind === "records") {
        const lines = new TextDecoder("utf-8", { fatal: true }).decode(
          piece.json,
        ).split("\n").slice(0, -1);
        result.records.push(...lines.map((line) => JSON.parse(line)));
        result.points.push(...piece.points);
      } else if (piece.kind === "failure") result.error = piece.error;
      else if ("at" in piece) {
        result.notices.push(
          `${piece.at.line}:${piece.at.column}: ${piece.reason}`,
        );
      }
    }
  };
  const take = (parts) => {
    for (const pieces of parts) takePart(pieces);
    return result.error === undefined;
  };
  const ends = [...cuts.toSorted((a, b) => a - b), bytes.length];
  if (
    ends.every((end, index) => take(extractor.push(bytes.subarray(ends[index - 1] ?? 0, end))))
  ) take(extractor.end());
  extractor.release();
  if (result.error && result.error.line === undefined) throw result.error;
  return {
    ...result,
    error: result.error?.message,
    offset: result.error?.offset,
  };
}

export const everyByte = (xml) => Array.from(utf8(xml), (_, index) => index);
