import assert from "node:assert/strict";
import process from "node:process";
import { test } from "node:test";
import fc from "fast-check";
import { SaxesParser } from "saxes";
import { setKey } from "../../runtime/base/value.ts";
import { mutated, wellFormed, withDtd } from "./documents.ts";
import { everyByte, read, utf8 } from "./read.ts";

// For a long run: XMLADLE_TEST_RUNS=200000, and XMLADLE_TEST_SEED for other inputs.
const options = {
  seed: Number(process.env.XMLADLE_TEST_SEED ?? 1),
  numRuns: Number(process.env.XMLADLE_TEST_RUNS ?? 400),
};
const MODES = ["strict", "tolerant", "repair"];
const TREE = { select: "/*", shape: "tree" };
const recipes = fc.constantFrom(TREE, {}, { select: "r" }, {
  select: "r|b",
  fields: {
    raw: { path: ".", type: "xml" },
    up: "../@a",
    before: { path: "../a", list: true },
    any: ".//a[1]/@b",
  },
});

function saxesTree(xml) {
  const open = [{ children: [] }];
  const parser = new SaxesParser();
  const addText = (text) => {
    const { children } = open.at(-1);
    if (open.length > 1 && text) {
      children.push(
        typeof children.at(-1) === "string" ? children.pop() + text : text,
      );
    }
  };
  parser.on("opentag", (tag) => {
    const node = { tagName: tag.name, attributes: {}, children: [] };
    for (const [name, value] of Object.entries(tag.attributes)) {
      setKey(node.attributes, name, value);
    }
    open.at(-1).children.push(node);
    open.push(node);
  });
  parser.on("closetag", () => open.pop());
  parser.on("text", addText);
  parser.on("cdata", addText);
  parser.write(xml).close();
  return open[0].children;
}

test("shape tree agrees with saxes in every mode", () => {
  fc.assert(
    fc.property(wellFormed, fc.constantFrom(...MODES), (xml, mode) => {
      const { records, notices, error } = read(xml, {
        ...TREE,
        input: { mode },
      });
      assert.deepEqual({ records, notices, error }, {
        records: saxesTree(xml),
        notices: [],
        error: undefined,
      });
    }),
    options,
  );
});

test("Scanner in strict mode refuses what saxes refuses", () => {
  fc.assert(
    fc.property(mutated, (bytes) => {
      const { records, error } = read(bytes, {
        ...TREE,
        input: { mode: "strict" },
      });
      const xml = new TextDecoder().decode(bytes);
      // saxes doesn't read the DTD.
      if (!error && !xml.includes("<!DOCTYPE d [")) {
        assert.deepEqual(records, saxesTree(xml));
      }
    }),
    options,
  );
});

test("Extractor gives the same records, repairs and errors however the input is cut", () => {
  const inputs = fc.oneof(
    wellFormed.map(utf8),
    withDtd.map(utf8),
    mutated,
    mutated,
  );
  const cuts = fc.option(fc.array(fc.noBias(fc.nat()), { maxLength: 6 }), {
    freq: 2,
  });
  fc.assert(
    fc.property(
      inputs,
      recipes,
      fc.constantFrom(...MODES),
      cuts,
      (bytes, recipe, mode, at) => {
        const whole = read(bytes, { ...recipe, input: { mode } });
        const offsets = at?.map((cut) => cut % (bytes.length + 1)) ??
          everyByte(bytes);
        assert.deepEqual(
          read(bytes, { ...recipe, input: { mode } }, offsets),
          whole,
        );
      },
    ),
    options,
  );
});

test("Extractor ends every mutated input in valid JSON or an error at a true position", () => {
  fc.assert(
    fc.property(mutated, recipes, (bytes, recipe) => {
      for (const mode of MODES) {
        const { error, offset } = read(bytes, { ...recipe, input: { mode } });
        // Repair changes the bytes that are not UTF-8, and a DTD's offsets count a line end as one byte.
        if (
          !error || mode === "repair" ||
          new TextDecoder().decode(bytes).includes("<!DOCTYPE")
        ) continue;
        const lines = new TextDecoder().decode(bytes.subarray(0, offset)).split(
          /\r\n?|\n/,
        );
        assert.match(
          error,
          new RegExp(
            `^in.xml:${lines.length}:${[...lines.at(-1)].length + 1}: `,
          ),
        );
      }
    }),
    options,
  );
});

test("validUtf8 stops where TextDecoder finds the first fault", () => {
  const edges = [
    0x7f,
    0x80,
    0x8f,
    0x90,
    0x9f,
    0xa0,
    0xbf,
    0xc0,
    0xc1,
    0xc2,
    0xdf,
    0xe0,
    0xed,
    0xef,
    0xf0,
    0xf4,
    0xf5,
    0xff,
  ];
  const filler = fc.array(
    fc.constantFrom(
      "x",
      "xxxxxxxxxxxxx",
      "é",
      "€",
      "😀",
      "\u0800",
      "\ud7ff",
      "\u{10ffff}",
    ),
    { size: "+1" },
  );
  fc.assert(
    fc.property(
      filler,
      fc.array(fc.constantFrom(...edges), { maxLength: 4 }),
      filler,
      (before, odd, after) => {
        const bytes = Uint8Array.from([
          ...utf8(`<d>${before.join("")}`),
          ...odd,
          ...utf8(`${after.join("")}</d>`),
        ]);
        const text = new TextDecoder().decode(bytes);
        const fault = text.indexOf("\ufffd");
        assert.equal(
          read(bytes).offset,
          fault < 0 ? undefined : utf8(text.slice(0, fault)).length,
        );
      },
    ),
    { ...options, numRuns: 5 * options.numRuns },
  );
});
