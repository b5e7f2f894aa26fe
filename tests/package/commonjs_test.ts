import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../shell.ts";
import { COMPRESSORS } from "../source/fixtures.ts";
import { BUILD_TOOLS, DEVELOPMENT_TOOLS, testInstalled } from "./installed.ts";

/** Like Node before 20.19, it can't `require` an ES module. */
const OLDER_NODE = "node --no-experimental-require-module";

testInstalled("require gives what import gives, and the very same where it can load an ES module", async (shell) => {
  shell.write(
    "compare.cjs",
    `Promise.all(["", "/xml2js", "/xml2json", "/xml2jsonl", "/xml-to-es", "/node-red"].map(async (path) => {
      const [required, imported] = [require("xmladle" + path), await import("xmladle" + path)];
      return Object.keys(imported).map((key) => required[key] === imported[key] ? "same" : key in required ? "copy" : key);
    })).then((kinds) => console.log([...new Set(kinds.flat())].join()));`,
  );
  for (const runtime of ["node", "bun", "deno run -A"]) {
    assert.equal(await shell.outputOf(`${runtime} compare.cjs`), "same\n", runtime);
  }
  assert.equal(await shell.outputOf(`${OLDER_NODE} compare.cjs`), "copy\n");
});

testInstalled("the CommonJS form runs under Jest, with its lazy modules and packages", async (shell) => {
  shell.write(
    "user.test.js",
    `const { readFileSync } = require("node:fs");
    const xml2js = require("xmladle/xml2js");
    const { InputError, loadRecipe, parse, recipes, records, run } = require("xmladle");

    test("the stand-ins", async () => {
      expect(await xml2js.parseStringPromise("<a>&eacute;</a>")).toStrictEqual({ a: "é" });
      expect(require("xmladle/xml2json").toJson(Buffer.from("<a b='1'/>"))).toBe('{"a":{"b":"1"}}');
      jest.spyOn(xml2js, "parseString").mockReturnValue("mocked");
      expect(require("xmladle/xml2js").parseString()).toBe("mocked");
    });

    test("the library", async () => {
      expect(() => parse("<d>")).toThrow(InputError);
      const { value } = await records(recipes["wikipedia-text"], "examples/pages.xml").next();
      expect(value.title).toBe("Ladle");
      const shop = { ...await loadRecipe("examples/shop.yaml"), sinks: ["shop.parquet"] };
      expect((await run(shop, "examples/shop.xml")).records).toBe(2);
    });`,
  );
  await shell.outputOf(
    `${DEVELOPMENT_TOOLS}/.bin/jest --no-watchman --cacheDirectory=cache --runTestsByPath user.test.js`,
  );
});

testInstalled("the CommonJS form starts workers, and loads a recipe that is an ES module", async (shell) => {
  shell.write("recipe.mjs", "export default { select: 'r' };");
  shell.write(
    "main.cjs",
    `const { loadRecipe, records } = require("xmladle");
    process.on("worker", (worker) => worker.once("message", () => console.log("a worker runs")));
    loadRecipe("recipe.mjs").then(async (recipe) => {
      for await (const record of records(recipe, "one.xml.xz")) console.log(JSON.stringify(record));
    });`,
  );
  // 7-Zip always runs on a worker.
  shell.write("one.xml.xz", await COMPRESSORS.xz("<d><r>1</r></d>"));
  assert.equal(await shell.outputOf(`${OLDER_NODE} main.cjs`), 'a worker runs\n{"#text":"1"}\n');
});

const TYPED = `
  import { parse } from "xmladle";
  import { handleMessage } from "xmladle/node-red";
  import { collectFiles } from "xmladle/xml-to-es";
  import xml2js, { Parser } from "xmladle/xml2js";
  import { toJson } from "xmladle/xml2json";
  import { JsonTransformer } from "xmladle/xml2jsonl";

  // @ts-expect-error: an option has its type
  () => new Parser({ trim: "yes" });
  const text: string = toJson("<a/>");
  console.log(text, [parse, handleMessage, collectFiles, xml2js.parseString, JsonTransformer].every(Boolean));`;

for (
  const [tools, module, resolution] of [
    // Only an older compiler still has node10.
    [DEVELOPMENT_TOOLS, "commonjs", "node10"],
    [BUILD_TOOLS, "node16", "node16"],
    [BUILD_TOOLS, "commonjs", "bundler"],
  ]
) {
  testInstalled(`TypeScript compiles to CommonJS with moduleResolution ${resolution}`, async (shell) => {
    shell.write("typed.ts", TYPED);
    const flags = `--strict --target es2020 --module ${module} --moduleResolution ${resolution}`;
    await shell.outputOf(`
      ln -s '${BUILD_TOOLS}/@types' node_modules/@types
      node '${tools}/typescript/bin/tsc' ${flags} --skipDefaultLibCheck typed.ts`);
    assert.equal(await shell.outputOf(`${OLDER_NODE} typed.js`), '{"a":{}} true\n');
  });
}

testInstalled(
  "rss-parser gives the same feed with xmladle in xml2js's place, set up as the manual says",
  async (shell) => {
    const page = readFileSync(join(ROOT, "docs/moving.md"), "utf8");
    for (const [, name, text] of page.matchAll(/<!-- file: app\/(.*) -->\n\n```\w+\n([^`]*)```/g)) {
      shell.write(
        `app/${name}`,
        text,
      );
    }
    // Packages come from tarballs, so that npm applies the override without a registry.
    const manifest = JSON.parse(shell.read("app/package.json"));
    delete manifest.dependencies.xmladle;
    manifest.dependencies["rss-parser"] = "file:../rss-parser.tgz";
    shell.write("app/package.json", JSON.stringify(manifest));
    await shell.outputOf(`
    tar -czf rss-parser.tgz -C '${DEVELOPMENT_TOOLS}' --exclude=node_modules --exclude=dist rss-parser
    tar -czf entities.tgz -C "$(dirname "$(node -p 'require.resolve("entities/package.json", { paths: ["${DEVELOPMENT_TOOLS}/rss-parser"] })')")/.." entities
    cd app
    npm install --offline --ignore-scripts ../entities.tgz`);
    shell.write(
      "app/feed.cjs",
      `const Parser = require(process.argv[2]);
    const xml = require("node:fs").readFileSync("examples/feed.xml", "utf8");
    new Parser().parseString(xml).then(async (feed) => {
      console.log(JSON.stringify({ feed, error: await new Parser().parseString("<rss>").catch((error) => error.message) }));
    });`,
    );
    const original = JSON.parse(await shell.outputOf(`node app/feed.cjs '${DEVELOPMENT_TOOLS}/rss-parser'`));
    assert.equal(original.feed.items.length, 2);
    for (const node of ["node", OLDER_NODE]) {
      const { feed, error } = JSON.parse(await shell.outputOf(`${node} app/feed.cjs rss-parser`));
      assert.deepEqual(feed, original.feed);
      assert.match(error, /^input:1:6: /);
    }
  },
);
