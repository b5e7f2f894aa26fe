/** `deno task docs [PAGE...]` rewrites the outputs that pages show, from real runs. */
import { readFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import { PAGES, withRealOutput } from "./transcript.ts";

for (const path of process.argv.length > 2 ? process.argv.slice(2) : PAGES) {
  const page = readFileSync(path, "utf8");
  const updated = await withRealOutput(page);
  if (updated === page) continue;
  writeFileSync(path, updated);
  console.log(`updated ${path}`);
}
