import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { inShell, ROOT } from "../shell.ts";

const bundle = (file) => `bun build '${file}' --target=node --external=7z-wasm --outfile=bundle.mjs > /dev/null`;

// Node has its own ways to fetch and to decode, and can't run TypeScript before version 22.
for (const name of ["content_coding_test.ts", "decoders_test.ts"]) {
  test(`${name} passes on Node`, () =>
    inShell(async (shell) => {
      const { code, stdout, stderr } = await shell.run(
        `${bundle(join(ROOT, "tests/source", name))}; node --test-reporter=tap bundle.mjs`,
      );
      assert.equal(code, 0, stdout + stderr);
      assert.match(stdout, /^# pass [1-9]/m);
    }));
}

test("parse on Node loads the decoder without waiting, and refuses the encoding where the package is missing", () =>
  inShell(async (shell) => {
    shell.write(
      "korean.ts",
      `import { parse } from "./mod.ts";
      const bytes = Buffer.from("<d><r>\\x8c\\x63</r></d>", "latin1");
      console.log(parse(bytes, { input: { encoding: "cp949" } })[0]["#text"]);`,
    );
    assert.match(
      (await shell.run(`${bundle("korean.ts")}; node bundle.mjs`)).stderr,
      /can't load the decoder for EUC-KR/,
    );
    assert.equal((await shell.run(`ln -s '${join(ROOT, "node_modules")}' .; node bundle.mjs`)).stdout, "똠\n");
  }));

test("crc32 gives the standard check value on a Node that has none of its own", () =>
  inShell(async (shell) => {
    shell.write("old.cjs", `delete require("node:zlib").crc32;`);
    shell.write(
      "check.ts",
      `import { crc32 } from "./runtime/base/crc32.ts";
      console.log(crc32(Buffer.from("6789"), crc32(Buffer.from("12345"))).toString(16));`,
    );
    assert.equal((await shell.run(`${bundle("check.ts")}; node -r ./old.cjs bundle.mjs`)).stdout, "cbf43926\n");
  }));
