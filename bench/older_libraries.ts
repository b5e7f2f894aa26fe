import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { benchmark, type Contender, inProject, race, type Runtime, scratchFolder, script, sizeOf } from "./frame.ts";

const DRIVER = "bench/peers/older_library.mjs";
/** Enough parsing to outweigh a runtime's start. */
const LEAST_BYTES = 20e6;
const LEAST_TIMES = 5;

/** The module as the engine can load it: Node 20 needs JavaScript. */
function ourModule(library: string, engine: Runtime | "node"): string {
  const source = `compat/${library}/mod.ts`;
  if (engine !== "node") return inProject(source);
  const built = join(scratchFolder(), `${library}.mjs`);
  const [bun] = script("bun", source);
  execFileSync(bun, ["build", "--target", "node", "--outfile", built, inProject(source)]);
  return built;
}

async function compare(engine: Runtime | "node", file: string, runs: number): Promise<void> {
  const times = Math.max(LEAST_TIMES, Math.round(LEAST_BYTES / sizeOf(file)));
  const contender = (name: string, on: Runtime | "node", module: string): Contender => {
    const [program, ...args] = [...(on === "node" ? ["node", inProject(DRIVER)] : script(on, DRIVER)), module, file];
    return {
      name,
      command: [program, ...args, String(times)],
      result: () => String(execFileSync(program, [...args, "1"])),
    };
  };
  for (const library of ["xml2js", "xml2json"]) {
    // The native parser of xml2json loads only under Node.
    const peerEngine = library === "xml2json" ? "node" : engine;
    await race({
      title: `${engine}: ${sizeOf(file)} bytes, ${times} times`,
      bytes: sizeOf(file) * times,
      runs,
      contenders: [
        contender(`${library} on ${peerEngine}`, peerEngine, library),
        contender(`xmladle/${library}`, engine, ourModule(library, engine)),
      ],
    });
  }
}

let hasRunOnNode = false;

await benchmark({
  usage: "bench/older_libraries.ts FILE",
  summary: "The modules xml2js and xml2json against the packages they replace, on Node too. Try 20 MB and 1 kB.",
}, async ({ runtime, runs, args: [file] }) => {
  if (!hasRunOnNode) await compare("node", file, runs);
  hasRunOnNode = true;
  await compare(runtime, file, runs);
});
