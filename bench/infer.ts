import { execFileSync } from "node:child_process";
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { benchmark, type Contender, race, scratchFolder, sizeOf, xmladle } from "./frame.ts";

const folder = scratchFolder();
const tables = join(folder, "tables");

await benchmark({
  usage: "bench/infer.ts FILE",
  summary: "A dump to Parquet by the recipe of `infer --tables --all`, beside inferring that recipe, and with " +
    "`unmapped: ignore` in place of `warn`. The conversions have two threads.",
}, ({ runtime, runs, args: [file] }) => {
  const infer = xmladle(runtime, "infer", "--tables", "--all", file);
  const recipe = execFileSync(infer[0], infer.slice(1), { encoding: "utf8", maxBuffer: Infinity });
  const converting = (unmapped: string): Contender => {
    const path = join(folder, `${unmapped}.yaml`);
    writeFileSync(path, recipe.replace(/^unmapped: warn/m, `unmapped: ${unmapped}`));
    return {
      name: `Parquet, unmapped: ${unmapped}`,
      command: xmladle(runtime, path, file, "-j2", "-q", "-o", join(tables, "{table}.parquet")),
      prepare: () => rmSync(tables, { recursive: true, force: true }),
    };
  };
  const contenders = [converting("warn"), converting("ignore"), { name: "infer --tables --all", command: infer }];
  return race({ title: `${runtime}: inferred tables`, bytes: sizeOf(file), runs, check: "none", contenders });
});
