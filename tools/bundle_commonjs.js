/** Makes one CommonJS file of the built modules, for Jest and for a Node that can't `require` an ES module. */
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, isAbsolute, join, relative } from "node:path";
import { build } from "esbuild";
import { readManifest } from "./manifest.js";

/** Jest's `jsdom` environment hides these globals. */
const BANNER = `"use strict";
const { TextDecoder, TextEncoder } = require("node:util");`;

function isEsModule(file) {
  if (!file.endsWith(".js")) return file.endsWith(".mjs");
  let folder = dirname(file);
  while (!existsSync(join(folder, "package.json"))) folder = dirname(folder);
  return readManifest(folder).type === "module";
}

/**
 * The bundle holds a copy of each package that has no CommonJS form. It gets the others, and the built-in modules, by
 * `require`, also where the source has `import()`, which Jest refuses.
 */
const requireOutsiders = {
  name: "require-outsiders",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^[^./]/ }, ({ path, kind, importer }) => {
      if (isAbsolute(importer) && !path.startsWith("node:") && isEsModule(createRequire(importer).resolve(path))) {
        return undefined;
      }
      return kind === "dynamic-import" ? { path, namespace: "required" } : { path, external: true };
    });
    onLoad({ filter: /^/, namespace: "required" }, ({ path }) => ({
      contents: `module.exports = require(${JSON.stringify(path)});`,
    }));
  },
};

/** Gives each module the URL of its unbundled file, beside which its worker's file lies. */
function keepModuleUrls(dist) {
  return {
    name: "keep-module-urls",
    setup({ onLoad }) {
      onLoad({ filter: /\.js$/, namespace: "file" }, ({ path }) => {
        const fromBundle = JSON.stringify(relative(join(dist, "commonjs"), path).replaceAll("\\", "/"));
        const url = `require("node:url").pathToFileURL(require("node:path").join(__dirname, ${fromBundle})).href`;
        return { contents: readFileSync(path, "utf8").replaceAll("import.meta.url", url) };
      });
    },
  };
}

/** The licences of the packages that `inputs`, which are paths from `dist`, belong to. */
function licencesOf(dist, inputs) {
  const packages = inputs.map((path) => /^(.*node_modules\/((?:@[^/]+\/)?[^/]+))\//.exec(path)).filter(Boolean);
  return [...new Map(packages.map(([, folder, name]) => [name, join(dist, folder)]))].map(([name, folder]) => {
    const file = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file));
    const text = file ? readFileSync(join(folder, file), "utf8") : readManifest(folder).license;
    return `bundle.js holds code of ${name}, under this licence:\n\n${text}`;
  }).join("\n\n");
}

/** `modules` maps names to paths without an ending. The bundle has a function of each name, which loads its module. */
export async function bundleCommonJs(dist, modules) {
  const loaders = [...modules].map(([name, path]) => `exports["${name}"] = () => require("./${path}.js");`);
  const { metafile } = await build({
    stdin: { contents: loaders.join("\n"), resolveDir: dist },
    absWorkingDir: dist,
    outfile: "commonjs/bundle.js",
    bundle: true,
    platform: "node",
    target: "node20",
    banner: { js: BANNER },
    plugins: [requireOutsiders, keepModuleUrls(dist)],
    metafile: true,
  });
  writeFileSync(join(dist, "commonjs/LICENSES.txt"), licencesOf(dist, Object.keys(metafile.inputs)));
}
