import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { ROOT } from "../shell.ts";
import { BUILD_TOOLS, testInstalled } from "./installed.ts";
import { TOUR_OUTCOME, tourOf } from "./tour.ts";

const BIN = "node_modules/xmladle/bin/xmladle.js";
const AS_NPX = "npm_config_user_agent=npm/11";
const AS_BUNX = 'npm_config_user_agent=bun/1 npm_execpath="$(command -v bun)"';

testInstalled("the packed tarball runs on Node, and on Bun when bunx starts it", async (shell) => {
  const dist = pathToFileURL(join((await shell.outputOf("pwd")).trim(), "node_modules/xmladle/npm/dist"));
  shell.write("tour.mjs", tourOf(dist, ".js"));
  assert.deepEqual(await shell.run("node tour.mjs"), TOUR_OUTCOME);

  shell.write("where.mjs", "export default { rules: [() => ({ onBun: 'Bun' in globalThis })] };");
  const command = `${BIN} where.mjs examples/shop.xml -n 1`;
  assert.equal(await shell.outputOf(`${AS_NPX} ${command}`), '{"onBun":false}\n');
  assert.equal(await shell.outputOf(`${AS_BUNX} ${command}`), '{"onBun":true}\n');

  // Whether these work depends on the version of Node, but neither may crash.
  shell.write("typed.ts", "export default { select: 'order' as string };");
  for (const args of ["typed.ts examples/shop.xml", "examples/shop.xml -o shop.sqlite"]) {
    const { code, stderr } = await shell.run(`${AS_NPX} ${BIN} ${args}`);
    if (code !== 0) assert.match(stderr, /Node/);
    assert.doesNotMatch(stderr, /\n {4}at /);
  }
});

testInstalled("the package reads files on a Node without process.getBuiltinModule", async (shell) => {
  shell.write("old.cjs", "delete process.getBuiltinModule;");
  const output = await shell.outputOf(`${AS_NPX} node -r ./old.cjs ${BIN} examples/Posts.xml -f id=@Id -n 1`);
  assert.equal(output, '{"id":"1"}\n');
});

testInstalled("a package that was never built runs on Bun, and elsewhere gives the way out", async (shell) => {
  // A script that imports every name, since a missing one would fail before the way out is given.
  const imports = [];
  for (const [name, source] of Object.entries(JSON.parse(readFileSync(join(ROOT, "deno.json"), "utf8")).exports)) {
    if (name === "./cli") continue;
    const names = Object.keys(await import(join(ROOT, source))).map((key) => `${key} as ${key}${imports.length}`);
    imports.push(`import { ${names} } from "xmladle${name.slice(1)}";`);
  }
  shell.write("main.mjs", `${imports.join("\n")}\nconsole.log(JSON.stringify(parse0("<d><r>1</r></d>")));`);
  shell.write("main.cjs", 'require("xmladle/xml2js");');
  await shell.outputOf(`
    cd node_modules/xmladle
    rm -r npm/dist npm/package.json
    ln -s '${BUILD_TOOLS}' tools/node_modules`);
  const records = '[{"#text":"1"}]\n';

  assert.equal(await shell.outputOf("bun main.mjs"), records);
  assert.equal(await shell.outputOf(`${AS_BUNX} ${BIN} examples/Posts.xml -f id=@Id -n 1`), '{"id":"1"}\n');
  assert.equal(
    await shell.outputOf("bun build main.mjs --target=bun --outfile=all.js > /dev/null; bun all.js"),
    records,
  );

  const commands = ["node main.mjs", "node main.cjs", "node --no-experimental-require-module main.cjs"];
  for (const command of commands) assert.match((await shell.run(command)).stderr, /hint: build it with: node "/);
  const { code, stderr } = await shell.run(`${AS_NPX} ${BIN} --version`);
  assert.equal(code, 2);

  await shell.outputOf(/build it with: (.*)/.exec(stderr)[1]);
  assert.equal(await shell.outputOf("node main.mjs"), records);
});
