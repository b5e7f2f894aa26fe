import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { inShell, ROOT } from "../shell.ts";
import { TOUR_OUTCOME, tourOf } from "./tour.ts";

/** Unpacks the tarball as `npm install` would, beside the dependencies that the checkout already has. */
const INSTALL = `
  npm pack --silent '${ROOT}'
  mkdir -p node_modules/xmladle
  tar -xzf xmladle-*.tgz --strip-components=1 -C node_modules/xmladle
  ln -s '${join(ROOT, "node_modules")}' node_modules/xmladle/node_modules
  echo '{ "type": "module" }' > package.json`;

const BIN = "node_modules/xmladle/bin/xmladle.js";

test("the packed tarball runs on Node, and on Bun when bunx starts it", () =>
  inShell(async (shell) => {
    const outputOf = async (command) => {
      const { stdout, stderr, code } = await shell.run(command);
      assert.equal(code, 0, stderr + stdout);
      return stdout;
    };
    await outputOf(INSTALL);
    assert.ok(shell.list("node_modules/xmladle/dist").includes("mod.d.ts"));

    const dist = pathToFileURL(
      join((await outputOf("pwd")).trim(), "node_modules/xmladle/dist"),
    );
    shell.write("tour.js", tourOf(dist, ".js"));
    assert.deepEqual(await shell.run("node tour.js"), TOUR_OUTCOME);

    const { exports } = JSON.parse(
      shell.read("node_modules/xmladle/package.json"),
    );
    const modules = Object.keys(exports).filter((name) => name !== "./cli");
    shell.write(
      "all.js",
      modules.map((name) => `import "xmladle${name.slice(1)}";`).join("\n"),
    );
    await outputOf("node all.js");

    shell.write(
      "where.js",
      "export default { rules: [() => ({ onBun: 'Bun' in globalThis })] };",
    );
    const command = `${BIN} where.js examples/shop.xml -n 1`;
    assert.equal(
      await outputOf(`npm_config_user_agent=npm/11 ${command}`),
      '{"onBun":false}\n',
    );
    const asBunx = 'npm_config_user_agent=bun/1 npm_execpath="$(command -v bun)"';
    assert.equal(await outputOf(`${asBunx} ${command}`), '{"onBun":true}\n');

    // Whether these work depends on the version of Node, but neither may crash.
    shell.write("typed.ts", "export default { select: 'order' as string };");
    for (
      const args of [
        "typed.ts examples/shop.xml",
        "examples/shop.xml -o shop.sqlite",
      ]
    ) {
      const { code, stderr } = await shell.run(
        `npm_config_user_agent=npm/11 ${BIN} ${args}`,
      );
      if (code !== 0) assert.match(stderr, /Node/);
      assert.doesNotMatch(stderr, /\n {4}at /);
    }
  }));
