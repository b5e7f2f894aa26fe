/** Builds npm/dist/, as docs/development.md describes. It is JavaScript because an install from git has only Node. */
import { execFileSync, execSync } from "node:child_process";
import { copyFileSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { readManifest } from "./manifest.js";

const root = fileURLToPath(new URL("..", import.meta.url));
const tools = join(root, "tools");
const dist = join(root, "npm/dist");
const builtManifest = join(root, "npm/package.json");
// `npm pack` prints the tarball's name on standard output, so nothing else may.
const stdio = ["ignore", 2, 2];
/** It leaves out the examples in doc comments. */
const RELATIVE_IMPORT = /(?<!^ *\*.*)"(\.\.?\/[^"]+)\.ts"/gm;

/** Runs `npm ci` in `folder`, unless every package that its manifest lists under `key` is in reach from there. */
function installIfMissing(folder, key) {
  const places = createRequire(join(folder, "package.json")).resolve.paths("any");
  const isInstalled = ([name, version]) => {
    const found = places.map((place) => join(place, name)).find(existsSync);
    return found !== undefined && readManifest(found).version === version;
  };
  if (Object.entries(readManifest(folder)[key]).every(isInstalled)) return;
  // The flags undo what the calling npm passes down in the environment.
  execSync("npm ci --prefix . --ignore-scripts --include=dev --global=false --dry-run=false", { cwd: folder, stdio });
}

/** The path of each module that can be imported, without its ending, by its key in `exports`. */
function exportedModules() {
  const typed = Object.entries(readManifest(root).exports).filter(([, { types }]) => types);
  return new Map(typed.map(([name, { types }]) => [name, /^\.\/npm\/dist\/(.*)\.d\.ts$/.exec(types.default)[1]]));
}

function compile() {
  const compiler = join(dirname(createRequire(import.meta.url).resolve("typescript/package.json")), "bin/tsc");
  execFileSync(process.execPath, [compiler, "--project", "tsconfig.npm.json"], { cwd: tools, stdio });
  copyFileSync(join(tools, "builtin_loader.js"), join(dist, "runtime/platform/builtin_loader.js"));
}

/**
 * TypeScript tells the types of CommonJS from those of an ES module by the nearest package.json. So the declarations
 * that the exports reach are written twice: beside the modules, and beside the bundle.
 */
function placeDeclarations(modules) {
  const compiled = join(dist, "declarations");
  const reached = new Set([...modules.values()].map((path) => join(path)));
  for (const module of reached) {
    const path = `${module}.d.ts`;
    const text = readFileSync(join(compiled, path), "utf8");
    for (const [, imported] of text.matchAll(RELATIVE_IMPORT)) reached.add(join(dirname(module), imported));
    for (const folder of [dist, join(dist, "commonjs")]) {
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      writeFileSync(join(folder, path), referencesFor(text) + text.replace(RELATIVE_IMPORT, '"$1.js"'));
    }
  }
  rmSync(compiled, { recursive: true });
  writeFileSync(join(dist, "commonjs/package.json"), '{ "type": "commonjs" }\n');
}

/** Names the global types that a project with an older `target`, or with no `types`, would lack. */
function referencesFor(declarations) {
  return (/\bErrorOptions\b/.test(declarations) ? '/// <reference lib="es2022.error" />\n' : "") +
    (/^import .* "node:/m.test(declarations) ? '/// <reference types="node" />\n' : "");
}

/** It is nearer to the entry points than the root's manifest, and so turns their imports to the built files. */
function writeBuiltManifest() {
  const { browser } = readManifest(root);
  const toBuilt = (path) => path && path.replace(/^\.\/(.*)\.ts$/, "./dist/$1.js");
  const manifest = {
    type: "module",
    imports: { "#built/*": "./dist/*.js" },
    browser: Object.fromEntries(Object.entries(browser).map((paths) => paths.map(toBuilt))),
  };
  writeFileSync(builtManifest, `${JSON.stringify(manifest, null, 2)}\n`);
}

installIfMissing(root, "dependencies");
installIfMissing(tools, "devDependencies");
// This needs esbuild, which may have been installed only now.
const { bundleCommonJs } = await import("./bundle_commonjs.js");

const modules = exportedModules();
for (const path of [builtManifest, dist]) rmSync(path, { recursive: true, force: true });
compile();
placeDeclarations(modules);
await bundleCommonJs(dist, modules);
writeBuiltManifest();
