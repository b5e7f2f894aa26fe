import assert from "node:assert/strict";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { join } from "node:path";
import { test } from "node:test";
import { inShell, ROOT } from "../shell.ts";
import { TOUR_OUTCOME, tourOf } from "./tour.ts";

/** Serves the checkout on loopback while `body` runs, and gives it `host:port`. */
async function whileServed(body) {
  const server = createServer(async (request, response) => {
    const file = await readFile(
      join(ROOT, new URL(request.url, "http://localhost").pathname),
    ).catch(() => undefined);
    const type = request.url.endsWith(".ts") ? "application/typescript" : "application/xml";
    response.writeHead(file ? 200 : 404, {
      "content-type": type,
      connection: "close",
    }).end(file);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  try {
    await body(`127.0.0.1:${server.address().port}`);
  } finally {
    await once(server.close(), "close");
  }
}

test("the library and its workers run when served over HTTP, as from JSR", () =>
  whileServed((host) =>
    inShell(async (shell) => {
      // Publishing writes each dependency's version into the imports. An import map does the same here.
      const { dependencies } = JSON.parse(shell.read("package.json"));
      const imports = Object.entries(dependencies).map((
        [name, version],
      ) => [name, `npm:${name}@${version}`]);
      shell.write(
        "deno.json",
        JSON.stringify({
          imports: Object.fromEntries(imports),
          nodeModulesDir: "none",
        }),
      );
      shell.write("tour.js", tourOf(`http://${host}`, ".ts"));
      const flags = `-q --no-lock --reload=http://${host} --allow-import=${host} --allow-read=. --allow-write=.`;
      assert.deepEqual(
        await shell.run(`deno run ${flags} tour.js`),
        TOUR_OUTCOME,
      );
    })
  ));

async function countsWith(permissions, expression) {
  const { stdout, stderr } = await inShell((shell) => {
    shell.write(
      "job.js",
      `import * as xmladle from "./mod.ts";\nconsole.log(${expression});`,
    );
    return shell.run(`deno run -q --no-prompt ${permissions} job.js`);
  });
  return stdout + stderr;
}

const countOf = (input) => `(await Array.fromAsync(xmladle.records(xmladle.recipes.stackexchange, ${input}))).length`;

test("parse and records need no permission for data at hand", async () => {
  assert.equal(
    await countsWith("", 'xmladle.parse("<d><r/><r/></d>", {}).length'),
    "2\n",
  );
  assert.equal(
    await countsWith("", countOf('new Blob(["<d><row/></d>"])')),
    "1\n",
  );
});

test("records needs only to read its file", async () => {
  assert.equal(
    await countsWith(
      "--allow-read=examples/Posts.xml",
      countOf('"examples/Posts.xml"'),
    ),
    "3\n",
  );
});

test("records needs only to reach its URL's host", () =>
  whileServed(async (host) => {
    assert.equal(
      await countsWith(
        `--allow-net=${host}`,
        countOf(`"http://${host}/examples/Posts.xml"`),
      ),
      "3\n",
    );
  }));

test("run needs only its input and its outputs' folder", async () => {
  const sinks = ["jsonl", "csv.gz", "parquet", "sqlite"].map((ending) => `out/shop.${ending}`);
  const job = `(await xmladle.run(${JSON.stringify({ sinks })}, "examples/shop.xml")).records`;
  assert.equal(
    await countsWith("--allow-read=. --allow-write=out", job),
    "3\n",
  );
});
