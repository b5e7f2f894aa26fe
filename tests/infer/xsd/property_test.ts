import assert from "node:assert/strict";
import process from "node:process";
import { test } from "node:test";
import fc from "fast-check";
import { parse } from "../../../mod.ts";
import { generate } from "./generator.ts";
import { inferFrom } from "./support.ts";

const SEED = Number(process.env.XMLADLE_TEST_SEED ?? 1);
const RUNS = Number(process.env.XMLADLE_TEST_RUNS ?? 25);

/** Converts documents of made-up schemas. None may raise an error, leave a value unmapped or lack one in its records. */
async function checkSchemas(options, check) {
  const property = fc.asyncProperty(fc.noShrink(fc.infiniteStream(fc.noBias(fc.nat()))), async (numbers) => {
    const { xsd, document } = generate((bound) => numbers.next().value % bound);
    const { recipe } = await inferFrom(xsd, options);
    for (const { xml, expected } of [document(), document()]) {
      try {
        const rows = parse(xml, { ...recipe, unmapped: "fail" }, { onWarning() {} });
        const output = JSON.stringify(rows, (_, value) => typeof value === "bigint" ? String(value) : value);
        assert.deepEqual(expected.filter((text) => !output.includes(text)), []);
        check(rows, recipe);
      } catch (cause) {
        throw new Error(`${cause.message}\n${xsd}\n${xml}`, { cause });
      }
    }
  });
  await fc.assert(property, { seed: SEED, numRuns: RUNS, includeErrorInReport: true });
}

test("the tables from a schema hold every value of its documents, are flat and join", () =>
  checkSchemas({ tables: true }, (rows, { tables }) => {
    const tableOf = new Map(rows.toReversed().map(({ _id, _table }) => [_id, _table]));
    assert.equal(new Set(rows.filter(({ _parent }) => _parent == null).map(({ _id }) => _id)).size, 1);
    for (const row of rows) {
      assert.ok(Object.values(row).every((value) => value === null || typeof value !== "object"));
      if (row._parent == null) continue;
      assert.ok(tableOf.has(row._parent));
      const { references } = tables[row._table];
      if (references) assert.equal(tableOf.get(row._parent), references._parent);
    }
  }));

test("a record from a schema holds every value in its element", () =>
  checkSchemas({ select: "/a" }, (rows) => assert.equal(rows.length, 1)));
