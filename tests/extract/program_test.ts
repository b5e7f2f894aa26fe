import assert from "node:assert/strict";
import process from "node:process";
import { test } from "node:test";
import fc from "fast-check";
import { UsageError } from "../../mod.ts";
import { toJson } from "../../runtime/base/json.ts";
import { cellText, columnBatchOf } from "../../runtime/columns/batch.ts";
import { batchesIn } from "../../runtime/extract/events.ts";
import { Extractor } from "../../runtime/extract/extractor.ts";
import { columnsOfLines } from "../../runtime/extract/json_columns.ts";
import { columnsOf, jsonOf, objectsOf } from "../../runtime/extract/json_lines.ts";
import { finishRules } from "../../runtime/extract/object_path.ts";
import { STRING } from "../../runtime/kernels/program.ts";
import { checkRecipe } from "../../runtime/recipe/mod.ts";
import { decimalsOf } from "../../runtime/rules/decimals.ts";
import { utf8 } from "../xml/read.ts";
import { recipe, xml } from "./generators.ts";
import { reference } from "./reference.ts";

/** For a long run: XMLADLE_RUNS=20000 XMLADLE_SEED=7. */
const RUNS = { seed: Number(process.env.XMLADLE_SEED ?? 1), numRuns: Number(process.env.XMLADLE_RUNS ?? 600) };

/** The reference doesn't follow a path from the root inside a match that itself lies outside the record. */
function isPlain(fields = [], isOutside = false) {
  return fields.every(({ path, fields }) =>
    !(isOutside && /(^|\|)\//.test(path)) && isPlain(fields, isOutside || /(^|\|)(\/|\.\.)/.test(path))
  );
}

const checked = recipe.map((written) => {
  try {
    return { written, checked: checkRecipe(written) };
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
  }
}).filter((made) => made?.checked.tables.every(({ fields }) => isPlain(fields))).map(({ written, checked }) => ({
  ...checked,
  [fc.toStringMethod]: () => fc.stringify(written),
}));

const cellsOf = ({ length, columns }) =>
  Object.fromEntries(
    columns.filter(({ tags }) => tags.some(Boolean)).map(({ key, tags, offsets, data }) => [
      key,
      [[...tags], Array.from({ length }, (_, row) => data.subarray(offsets[row], offsets[row + 1]).join())],
    ]),
  );

const lineOf = (record, columns) => toJson(decimalsOf(columns)?.forJson(record) ?? record);

function rowsAsLines({ length, columns }) {
  const member = (column, row) => {
    const text = cellText(column, row);
    return `${toJson(column.key)}:${column.tags[row] & STRING ? toJson(text) : text || "null"}`;
  };
  return Array.from({ length }, (_, row) => {
    const present = columns.filter(({ tags }) => tags[row]).sort((a, b) => a.tags[row] - b.tags[row]);
    return `{${present.map((column) => member(column, row))}}`;
  });
}

/** A line for each of a batch's records. All its forms must agree. */
function linesOf(batch, { tables }) {
  // A labelled batch mixes tables, so only its JSON and its columns are used, and no table's decimals apply to all of it.
  const isMixed = batch.isLabelled && tables.some(({ columns }) => decimalsOf(columns));
  if (isMixed && batch.columns) return rowsAsLines(batch.columns);
  const { columns } = tables[batch.table];
  const lines = new TextDecoder().decode(jsonOf(batch, columns)).split("\n").slice(0, -1);
  if (isMixed) return lines;
  assert.deepEqual(objectsOf(batch, columns).map((record) => lineOf(record, columns)), lines);
  assert.deepEqual(rowsAsLines(columnsOf(batch, columns)), lines);
  const plainly = decimalsOf(columns)
    ? columnsOfLines(jsonOf(batch, columns))
    : columnBatchOf(objectsOf(batch, columns));
  assert.deepEqual(cellsOf(columnsOf(batch, columns)), cellsOf(plainly));
  assert.equal(batch.points.length, 3 * lines.length);
  return lines.map((line) => batch.isLabelled ? line : `${batch.name} ${line}`);
}

/**
 * Reads a document in chunks. At a cut before a tag, another extractor goes on from the state there, if there is one.
 * Inside a root that is a record, the other reads only one chunk, as a worker does, which counts if it ends in a state.
 */
function extract(job, bytes, cuts) {
  const result = { lines: [], deferred: 0, chunksAside: 0 };
  function* counting(parts) {
    for (const events of parts) {
      result.deferred += events.flatMap(batchesIn).filter((batch) =>
        batch.rulesDone < job.recipe.tables[batch.table].rules.length
      ).length;
      yield events;
    }
  }
  function take(parts) {
    for (const events of finishRules(counting(parts), job, () => Infinity)) {
      for (const event of events) {
        if (event.kind === "failure") throw event.error;
        if (event.kind === "refusal") result.lines.push(event.reason);
        const lines = new Map(batchesIn(event).map((batch) => [batch.table, linesOf(batch, job.recipe)]));
        if (event.kind === "records") result.lines.push(...lines.get(event.table));
        for (const table of event.order ?? []) result.lines.push(lines.get(table).shift());
      }
    }
  }
  const stateOf = (extractor, handOn, keepsRoot) => {
    let state;
    handOn(extractor.pause((found) => state = JSON.parse(JSON.stringify(found)), keepsRoot));
    return state;
  };
  function readAside(state, chunk, handOn) {
    const other = new Extractor(job, { name: "in.xml" });
    other.restore(state);
    handOn(other.push(chunk));
    const after = stateOf(other, handOn);
    other.release();
    return after;
  }
  let extractor = new Extractor(job, { name: "in.xml" });
  let [from, state] = [0];
  for (const to of [...cuts, bytes.length]) {
    const chunk = bytes.subarray(from, from = to);
    if (state?.isInRoot && bytes[to] === 0x3c && readAside(state, chunk, Array.from)) {
      extractor.restore(state = readAside(state, chunk, take));
      result.chunksAside++;
      continue;
    }
    take(extractor.push(chunk));
    state = bytes[to] === 0x3c ? stateOf(extractor, take, true) : undefined;
    if (!state || state.isInRoot) continue;
    extractor.release();
    extractor = new Extractor(job, { name: "in.xml" });
    extractor.restore(state);
  }
  take(extractor.end());
  extractor.release();
  return result;
}

const cut = fc.record({ at: fc.noBias(fc.nat()), isAtTag: fc.boolean() });

test("the program gives what the plain reference does, as JSON and as columns, however the input is cut", () => {
  const seen = { records: 0, errors: 0, chunksAside: 0 };
  const property = (recipe, xml, cuts, writesColumns, order) => {
    const bytes = utf8(xml);
    const expected = reference(recipe, xml);
    const hasOwnLabel = expected.some(({ record }) => record && Object.hasOwn(record, "_table"));
    if (recipe.tables.length === 1 || (order === "labelled" && hasOwnLabel)) order = "runs";
    const offsets = cuts.map(({ at, isAtTag }) =>
      isAtTag ? Math.max(0, bytes.indexOf(0x3c, at % bytes.length)) : at % bytes.length
    );
    const job = { recipe, needsOrigins: true, needsJson: true, writesColumns, order };
    const { lines, deferred, chunksAside } = extract(job, bytes, offsets.filter(Boolean).sort((a, b) => a - b));

    const unlabelled = (line) => line.replace(/^\{"_table":"(\d)",?/, "$1 {");
    assert.deepEqual(
      lines.map(unlabelled),
      expected.map(({ table, record, error }) =>
        error ?? `${table} ${lineOf(record, recipe.tables.find(({ name = table }) => name === table).columns)}`
      ),
    );
    // Only a template may leave a record to the object path that no rule refuses.
    const errors = expected.filter(({ error }) => error).length;
    const hasTemplate = recipe.tables.some(({ rules }) =>
      rules.some(({ instruction }) => instruction.kind === "template")
    );
    assert.ok(hasTemplate || deferred <= errors, `${deferred} records were deferred`);
    seen.chunksAside += chunksAside;
    seen.errors += errors;
    seen.records += expected.length - errors;
  };
  const order = fc.constantFrom("runs", "labelled", "apart");
  fc.assert(fc.property(checked, xml, fc.array(cut, { maxLength: 8 }), fc.boolean(), order, property), RUNS);
  assert.ok(
    seen.records > RUNS.numRuns && seen.errors > RUNS.numRuns / 10 && seen.chunksAside > 0,
    JSON.stringify(seen),
  );
});
