import { UsageError } from "../../runtime/base/errors.ts";
import { isObject } from "../../runtime/base/value.ts";
import { loadUserModule } from "../common/user_module.ts";
import type { Arguments, Config } from "./config.ts";
import { collectFiles } from "./files.ts";
import { ElasticIndexer } from "./indexer.ts";
import { log } from "./log.ts";
import { openOutput } from "./output.ts";

/** Loads a config for `Parser`, finds its input files and prepares its output. Overrides merge into its sections. */
export function resolveParseOptions(argv: Arguments, overrides?: Partial<Config> | null): Config {
  const config = load(argv, overrides, "info", "output");
  config.input ??= {};
  collectFiles(config, argv._ ?? []);
  config.generator = openOutput(config);
  return config;
}

/** Loads a config for `ElasticIndexer`, which needs only `index`. Overrides merge into its sections. */
export function resolveIndexOptions(argv: Arguments, overrides?: Partial<Config> | null): Config {
  return load(argv, overrides, "debug", "index");
}

function load(
  argv: Arguments,
  overrides: Partial<Config> | null | undefined,
  defaultLevel: string,
  needed: string,
): Config {
  log.setLevel(argv.level ?? defaultLevel);
  // `require` caches a module, so its exports are copied before they are changed.
  const config = (typeof argv.config === "string" ? { ...loadUserModule(argv.config) } : argv.config ?? {}) as Config;
  for (const [key, value] of Object.entries(overrides ?? {})) {
    config[key] = key !== "log" && key !== "logger" && isObject(value) && isObject(config[key])
      ? { ...config[key], ...value }
      : value;
  }
  if (!isObject(config[needed])) {
    throw new UsageError(`the config has no "${needed}"`, { hint: `write module.exports = { ${needed}: { ... } }` });
  }
  config.log ??= config.logger ?? log;
  config.logger ??= config.log;
  if (config.index) {
    config.index = { ...config.index, clean: Boolean(config.index.clean || argv.clean) };
    config.indexer = new ElasticIndexer(config);
  }
  return config;
}
