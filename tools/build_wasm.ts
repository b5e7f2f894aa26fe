/** Compiles each `assembly/mod.ts` under runtime/ with AssemblyScript and inlines it beside its folder. */
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const compiler = join(root, "tests/node_modules/assemblyscript/bin/asc.js");
const flags = [
  "-O3",
  "--enable",
  "simd",
  "--runtime",
  "stub",
  "--noAssert",
  "--use",
  "abort=",
  "--disableWarning",
  "112",
];
const only = Deno.args[0] ?? "";
const scratch = mkdtempSync(join(tmpdir(), "xmladle-"));

/** TypeScript's tools allow no decorator on a function, and AssemblyScript knows no `import type`. */
function asAssemblyScript(source: string): string {
  return source.replace(/^\/\/ @inline$/gm, "@inline").replace(
    /^import [^;]*;/gm,
    (line) => line.replace(/\btype /g, ""),
  );
}

try {
  const names = readdirSync(join(root, "runtime"), { recursive: true, encoding: "utf8" });
  for (const name of names.filter((name) => name.endsWith(".ts"))) {
    const source = readFileSync(join(root, "runtime", name), "utf8");
    mkdirSync(dirname(join(scratch, "runtime", name)), { recursive: true });
    writeFileSync(join(scratch, "runtime", name), asAssemblyScript(source));
  }
  for (const name of names) {
    if (!name.endsWith(join("assembly", "mod.ts")) || !name.includes(only)) continue;
    const entry = join("runtime", name);
    const binary = join(scratch, "module.wasm");
    execFileSync("node", [compiler, entry, "-o", binary, ...flags], { cwd: scratch, stdio: "inherit" });
    writeFileSync(
      join(root, dirname(dirname(entry)), "wasm.generated.ts"),
      `// Built from assembly/ by \`deno task generate\`.\nexport default "${readFileSync(binary, "base64")}";\n`,
    );
  }
} finally {
  rmSync(scratch, { recursive: true });
}
