import { benchmark, race, sizeOf, xmladle } from "./frame.ts";

/** Runs its other arguments once for each of $0 shards, in order. */
const EACH_SHARD = 'for i in $(seq "$0"); do "$@" --shard "$i/$0" || exit; done';

await benchmark({
  usage: "bench/shards.ts RECIPE FILE",
  summary: "The CPU time of all shards together, beside that of one run. Each is on one thread.",
  options: { shards: { value: "N", least: 1, help: "Default: 16." } },
  runs: 1,
}, async ({ runtime, runs, args: [recipe, file], values: { shards = 16 } }) => {
  const command = xmladle(runtime, recipe, file, "-j1", "-q");
  const [whole, shared] = await race({
    title: `${runtime}: ${recipe}`,
    bytes: sizeOf(file),
    runs,
    contenders: [
      { name: "one run", command },
      { name: `${shards} shards`, command: ["sh", "-c", EACH_SHARD, String(shards), ...command] },
    ],
  });
  console.log(`the shards take ${(shared.cpuSeconds / whole.cpuSeconds).toFixed(2)} times the CPU\n`);
});
