/** Whole runs on a URL. */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { run } from "../../mod.ts";
import { inShell, ROOT } from "../shell.ts";
import { folderTest } from "../sink/support.ts";
import { withServer } from "./server.ts";

test("a gzip-coded download is quiet on a Deno that may only use the network", () =>
  inShell((shell) =>
    withServer(
      () => ({ headers: { "content-encoding": "gzip" }, body: gzipSync("<d><r>1</r></d>") }),
      async (host) => {
        shell.write(
          "get.ts",
          `import { run } from "${ROOT}mod.ts";
          console.log((await run({ sinks: [() => {}] }, "http://${host}/a.xml", { jobs: 2 })).records + " record");`,
        );
        const outcome = await shell.run(`deno run -q -c '${ROOT}deno.json' --allow-net get.ts`);
        assert.deepEqual(outcome, { stdout: "1 record\n", stderr: "", code: 0 });
      },
    )
  ));

folderTest(
  "resuming says why its first request waits, and can be aborted meanwhile",
  ({ path }) =>
    withServer(() => ({ status: 503, headers: { "retry-after": "50" } }), async (host, requests) => {
      const controller = new AbortController();
      const onWarning = (text) => controller.abort(new Error(text));
      const options = { resume: true, signal: controller.signal, onWarning };
      await assert.rejects(run({ sinks: [path("a.jsonl")] }, `http://${host}/a.xml`, options), /a\.xml: .*50/);
      assert.equal(requests.length, 1);
    }),
);

folderTest("resuming refuses a download whose weak ETag has changed", async ({ path }) => {
  // The last record fails the run, which leaves its checkpoint.
  const body = Buffer.from(`<d><r n="1"/><r n="x"/></d>`);
  let etag = 'W/"1"';
  await withServer(() => ({ headers: { etag }, body }), async (host) => {
    const recipe = { fields: { n: { path: "@n", type: "int" } }, sinks: [path("a.jsonl")] };
    const warnings = [];
    const attempt = () =>
      run(recipe, `http://${host}/a.xml`, { resume: true, jobs: 1, onWarning: (text) => warnings.push(text) });
    await assert.rejects(attempt(), { name: "RecordError" });
    etag = 'W/"2"';
    await assert.rejects(attempt(), /a\.xml has changed/);
    etag = 'W/"1"';
    await assert.rejects(attempt(), { name: "RecordError" });
    assert.match(warnings.join(), /^resuming from/);
  });
});
