/** Runs the example of docs/architecture.md, and compares each of the page's tables with what the engine makes of it. */
import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { parse as parseYaml } from "yaml";
import { ITEMS, PLACE } from "../../runtime/columns/batch.ts";
import { Extractor } from "../../runtime/extract/extractor.ts";
import * as P from "../../runtime/kernels/program.ts";
import * as T from "../../runtime/kernels/protocol.ts";
import { Workspace } from "../../runtime/kernels/workspace.ts";
import { jobForSinks } from "../../runtime/plan/job.ts";
import { Program } from "../../runtime/plan/program.ts";
import { checkRecipe } from "../../runtime/recipe/mod.ts";
import { ROOT } from "../shell.ts";

const page = readFileSync(join(ROOT, "docs/architecture.md"), "utf8");
const block = (language) => new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, "m").exec(page)[1];
const xml = block("xml").trim();
const jobFor = (output) => jobForSinks(checkRecipe({ ...parseYaml(block("yaml")), sinks: [output] }));
const decode = (bytes) => new TextDecoder().decode(bytes);

/** The rows of the table that has this first heading, without their backticks. */
function table(heading) {
  const [lines] = new RegExp(`^\\| ${heading} +\\|.*\n(\\|.*\n)+`, "m").exec(page);
  const cells = (line) => line.split("|").slice(1, -1).map((cell) => cell.replaceAll("`", "").trim());
  return lines.trim().split("\n").slice(2).map(cells);
}

/** Gives `use` the example's records, which last only as long as their extractor. */
function withRecords(output, use) {
  const extractor = new Extractor(jobFor(output), { name: "shop.xml" });
  const [events] = extractor.push(new TextEncoder().encode(xml));
  use(events.find(({ kind }) => kind === "records"));
  extractor.release();
}

test("the architecture page shows the real tape", () => {
  const space = Workspace.acquire();
  assert.equal(space.kernels.lex(0, space.write(space.input, 0, xml), T.FINAL), T.NEEDS_INPUT);
  const { tape, registers, names, attributes, text } = space;
  const kinds = ["TEXT", "END_TAG", "START_TAG", "SELF_CLOSING"];
  const rows = [];
  for (let at = 0; at < registers[T.TAPE_LENGTH]; at += T.TOKEN_SIZE) {
    const [kind, inputFrom, inputTo, name, from, to] = tape.subarray(at);
    const spans = kind === T.TEXT ? [`${from}–${to}`] : [];
    for (let word = from; kind & T.START_TAG && word < to; word += T.ATTRIBUTE_SIZE) {
      const [attribute, valueFrom, valueTo] = attributes.ints.subarray(word);
      spans.push(`${names.byId[attribute].text} at ${valueFrom}–${valueTo}`);
    }
    rows.push([
      kinds.filter((each) => kind === T[each] || kind & T[each]).join(" + "),
      `${inputFrom}–${inputTo}`,
      kind === T.TEXT ? "" : names.byId[name].text,
      spans.join(", "),
    ]);
  }
  assert.deepEqual(table("Token"), rows);
  assert.ok(page.includes(`\`${text.read(0, registers[T.TEXT_TOP])}\``), "the decoded text");
  space.release();
});

test("the architecture page shows the real program", () => {
  const program = Program.acquire(jobFor("shop.jsonl"));
  const { space } = program;
  // The structures are those of runtime/kernels/assembly/structures.ts.
  const wordsAt = (address) => space.words.slice(address / 4, address / 4 + 5);
  const states = [];
  const letterOf = (state) => state === 0 ? "" : "ABCDEF"[states.push(state) - 1];
  function actionsAt(address) {
    if (address === 0) return [];
    const [kind, next, subject] = wordsAt(address);
    const name = Object.keys(P).find((key) => /^(MATCH|OPEN)_/.test(key) && P[key] === kind);
    return [kind === P.OPEN_RECORD ? name : `${name} for ${program.fieldAt(subject).name}`, ...actionsAt(next)];
  }
  const rows = [];
  function addRows(from, tag, state, actions) {
    const letter = letterOf(state);
    rows.push([from, tag, actionsAt(actions).join(", "), letter]);
    for (const name of state === 0 ? [] : ["shop", "order", "sku"]) {
      const [, , , next, nextActions] = wordsAt(program.resolve(state, space.names.intern(name).id));
      if (next > 0 || nextActions > 0) addRows(letter, name, next, nextActions);
    }
  }
  for (const group of program.groups.toReversed()) {
    const [, state, actions] = wordsAt(group.address);
    addRows(group === program.outermost[0] ? "start of select" : "start of fields", "", state, actions);
  }
  assert.deepEqual(table("State"), rows);
  program.release();
});

test("the architecture page shows the real JSON lines", () => {
  withRecords("shop.jsonl", ({ json }) => assert.equal(block("jsonl"), decode(json)));
});

test("the architecture page shows the real column batch", () => {
  const kindsOf = (bits) => ["STRING", "INTEGER", "LIST"].filter((kind) => bits & P[kind]).join(" + ");
  const wordsFor = (tag) => [kindsOf(tag & 0xff), kindsOf(tag >> ITEMS & 0xff)].filter(Boolean).join(" of ");
  withRecords("shop.parquet", ({ columns: { columns } }) => {
    const rows = columns.map(({ key, tags, offsets, data }) => [
      key,
      decode(data),
      offsets.join(", "),
      Array.from(tags, wordsFor).join(", "),
      Array.from(tags, (tag) => tag >>> PLACE).join(", "),
    ]);
    assert.deepEqual(table("Column"), rows);
  });
});

test("the architecture page names only files and folders that exist", () => {
  const paths = [...page.matchAll(/`((?:runtime|cli|compat|recipes|transforms|tests|tools|npm)\/[^`]*)`/g)];
  assert.ok(paths.length > 20);
  assert.deepEqual(paths.map(([, path]) => path).filter((path) => !existsSync(join(ROOT, path))), []);
});
