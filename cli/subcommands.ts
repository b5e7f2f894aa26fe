/** Every subcommand. Its code is loaded only when it is called. */
import { commands as olderTools } from "../compat/commands.ts";
import type { Subcommand } from "./kit/subcommand.ts";

export const SUBCOMMANDS: Record<string, Subcommand> = {
  infer: { summary: "Print a recipe that fits an input.", load: () => import("./infer.ts") },
  check: { summary: "Report every problem in recipes.", load: () => import("./check.ts") },
  test: { summary: "Run the tests in recipes.", load: () => import("./test.ts") },
  explain: { summary: "Print a recipe's plan.", load: () => import("./explain.ts") },
  recipes: { summary: "List the built-in recipes, or print one.", load: () => import("./recipes.ts") },
  "to-xml": { summary: "Turn JSON or JSONL into XML.", load: () => import("./to_xml.ts") },
  slurm: { summary: "Convert as a Slurm job array.", load: () => import("./slurm/mod.ts") },
  ...olderTools,
};
