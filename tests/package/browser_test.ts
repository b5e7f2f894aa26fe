import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import process from "node:process";
import { concat } from "../../runtime/base/bytes.ts";
import { ROOT } from "../shell.ts";
import { COMPRESSORS, pack } from "../source/fixtures.ts";
import { BUILD_TOOLS, testInstalled } from "./installed.ts";

const CHROMIUM = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium")).find(existsSync);
const PAGE_FILES = join(ROOT, "tests/package/browser");

/** By the script that each makes. */
const BUNDLERS = {
  "bun/page.js": "bun build page.js --target=browser --outdir=bun",
  "esbuild/page.js": `${BUILD_TOOLS}/.bin/esbuild page.js --bundle --platform=browser --outdir=esbuild`,
  "vite/page.js": "vite build",
};

const VITE_CONFIG = `export default {
  base: "./",
  build: { outDir: "vite", rollupOptions: { input: "page.js", output: { entryFileNames: "page.js" } } },
};`;

async function bundle(shell) {
  shell.write("vite.config.mjs", VITE_CONFIG);
  await shell.outputOf(`cp '${PAGE_FILES}/page.js' .`);
  let messages = "";
  for (const command of Object.values(BUNDLERS)) messages += await shell.outputOf(`${command} 2>&1`);
  return messages;
}

testInstalled("the library bundles for a browser with no shim and no module of Node's", async (shell) => {
  assert.doesNotMatch(await bundle(shell), /warn|externalized|node:/i);
  // Bun would put shims of its own in the place of Node's modules, each under a comment with its name.
  assert.doesNotMatch(shell.read("bun/page.js"), /^\/\/ node:/m);
});

const COUNT = 20_000;

testInstalled("a page streams a file through RecipeStream, and is told what a browser can't do", async (shell) => {
  const rows = Array.from({ length: COUNT }, (_, index) => `<row Id="${index + 1}" Tags="|é|${index}|"/>\n`);
  const xml = `<posts>${rows.join("")}</posts>`;
  // Several members with padding between them, which a browser's own DecompressionStream refuses.
  const members = [COMPRESSORS.gzip(xml.slice(0, 1000)), new Uint8Array(9), COMPRESSORS.gzip(xml.slice(1000))];
  shell.write("posts.xml", xml);
  shell.write("posts.xml.gz", concat(members));
  shell.write("posts.xml.bz2", await COMPRESSORS.bzip2(xml));
  shell.write("posts.xml.xz", await COMPRESSORS.xz("<d/>"));
  shell.write("posts.zip", await pack("zip", { "posts.xml": xml }, "-mx1"));
  await bundle(shell);

  const scripts = Object.keys(BUNDLERS);
  const { stdout, stderr } = await shell.run(
    `node '${PAGE_FILES}/visit.mjs' '${CHROMIUM}' posts.xml.gz ${scripts.join(" ")}`,
  );
  assert.equal(stderr, "");
  const expected = {
    "shown": `${COUNT} posts, the last {"Id":${COUNT},"Tags":["é","${COUNT - 1}"]}`,
    "globals": [],
    "parse": [{ "#text": "é" }],
    "a legacy encoding": [{ "#text": "똠" }],
    "a recipe with a package": "A ladle is a deep spoon for serving soup.",
    "bzip2": COUNT,
    "zip": COUNT,
    "a response": COUNT,
    "a URL": COUNT,
    "a URL of another origin, compressed for the way": COUNT,
    "a missing URL": "download-failed",
    "a dropped download": "download-failed",
    "cut-off gzip": "corrupt-packing",
    "xz": "unsupported-packing",
    "a path": "unsupported-runtime",
    "a recipe file": "unsupported-runtime",
    "a DTD file": "unsupported-runtime",
    "a rejects file": "unsupported-runtime",
    "run": "unsupported-runtime",
  };
  assert.deepEqual(JSON.parse(stdout), scripts.map(() => expected));
}, { skip: !CHROMIUM && "chromium is not on the PATH" });
