/** The keys of a recipe, and the check that turns one into what the runtime reads. */
import { isPlainObject } from "../base/describe.ts";
import { quote, UsageError, ValueError } from "../base/errors.ts";
import { UNKNOWN_COLUMNS } from "../columns/columns.ts";
import type { Columns } from "../columns/types.ts";
import { checkSelect } from "../paths/path.ts";
import { decimalsOf } from "../rules/decimals.ts";
import { checkSink } from "../sink/core/check_sink.ts";
import type { SinkSpec } from "../sink/core/sink.ts";
import {
  boolean,
  choice,
  expected,
  integer,
  list,
  map,
  name,
  type Option,
  optional,
  type OptionValue,
  pairs,
  refine,
  required,
  shortOrLong,
  single,
  text,
  value,
} from "../spec/option.ts";
import { Place, throwProblems } from "../spec/place.ts";
import { DEFAULT_LIMITS } from "../xml/settings.ts";
import type { CheckedRecipe, Table } from "./checked.ts";
import { columnsWithOrigins, fieldColumns, fields, generatesIds } from "./fields.ts";
import { holdsCode, toPortable } from "./portable.ts";
import type { Recipe } from "./recipe.ts";
import { rule, withPlainResults } from "./rules.ts";
import { checkTableKeys } from "./table_keys.ts";

const COMPACT: Table["shape"] = { kind: "compact", attributes: "@", text: "#text" };

const TREE_COLUMNS: Columns = {
  known: [
    { name: "tagName", type: "string", list: false },
    { name: "attributes", type: "json", list: false },
    { name: "children", type: "json", list: true },
  ],
  complete: true,
};

const shape: Option<Table["shape"]> = shortOrLong(
  refine(choice("shape", ["compact", "tree"]), (kind) => ({ ...COMPACT, kind })),
  refine(
    map({
      attributes: optional(
        "What goes before an attribute's name in its key.",
        text({ empty: true }),
        COMPACT.attributes,
      ),
      text: optional("The key of an element's own text.", text(), COMPACT.text),
    }),
    (keys) => ({ ...COMPACT, ...keys }),
  ),
);

const select = refine(text(), (path) => {
  checkSelect(path);
  return path;
});

const TABLE_ENTRIES = {
  select: optional("The path of the elements that are records.", select, "/*/*"),
  nested: optional("Makes a match of select a record even if it lies inside another match.", boolean(), false),
  fields: optional("Each key, and the path to its value. Without fields, a record is the whole element.", fields),
  shape: optional(
    "The form of a whole element: compact (the default), tree, or a map that changes compact's keys.",
    shape,
  ),
  rules: optional("Changes that are made to each record, in order.", list(rule, { empty: true }), []),
};

const table = map({
  ...TABLE_ENTRIES,
  key: optional("The columns that identify a row. In SQL they are the primary key.", list(text(), { orOne: true })),
  references: optional(
    "Columns, and the tables whose key each holds. In SQL they are foreign keys.",
    pairs(name, text()),
  ),
});

type TableKeys = Omit<OptionValue<typeof table>, "key" | "references"> & Partial<OptionValue<typeof table>>;

const limits = map({
  depth: optional("How deep elements may nest.", integer({ min: 1 }), DEFAULT_LIMITS.depth),
  record: optional("How many bytes one record may have.", integer({ min: 1 }), DEFAULT_LIMITS.record),
  expansion: optional(
    "How many bytes entities may expand to, on top of 100 times the input.",
    integer(),
    DEFAULT_LIMITS.expansion,
  ),
});

const input = map({
  mode: optional("Which faults in the XML are accepted.", choice("mode", ["strict", "tolerant", "repair"]), "tolerant"),
  encoding: optional("Overrides what the input says of its encoding.", text()),
  dtd: optional("A file with the entities and attribute defaults that the input needs.", text()),
  member: optional("A glob that picks the members of an archive.", text()),
  limits: optional("Bounds on what is read.", limits, DEFAULT_LIMITS),
});

const errors = map({
  policy: optional("Whether a record error ends the run.", choice("policy", ["fail", "skip"]), "fail"),
  max: optional("How many records may be skipped before the run fails. The default is any number.", integer()),
  rejects: optional("A JSONL file for the skipped records.", text()),
});

const sink = single({ $ref: "#/definitions/sink" }, (value, place): SinkSpec => {
  const isLong = isPlainObject(value);
  const spec = (isLong ? { ...value } : { to: value }) as SinkSpec;
  const at = (key: string) => isLong && Object.hasOwn(value, key) ? place.child(key) : place;
  const { to } = spec;
  if (to === undefined && isLong) {
    throw new ValueError('the key "to" is missing', { hint: "it names a file, a URL or -" });
  }
  if (typeof to === "string" ? to === "" : typeof to !== "function" && !(to instanceof WritableStream)) {
    at("to").report(expected("a file's name, a URL or -", to).reason);
  } else checkSink(spec, (key, reason, hint) => at(key).report(reason, hint, key === "to" ? "value" : "key"));
  return spec;
});

const test = refine(
  map({
    name: optional("The name by which the test's result is shown.", text()),
    xml: required("The XML that the test reads.", text({ empty: true })),
    expect: optional(
      "The records that the recipe must give. With tables, each has its _table.",
      list(pairs(String, value(), { empty: true }), { empty: true }),
    ),
    error: optional("In place of expect: part of the message that the run must fail with.", text()),
  }),
  ({ expect, error }) => {
    if ((expect === undefined) === (error === undefined)) {
      throw new ValueError('a test needs either "expect" or "error"');
    }
  },
);

const version = single({ const: 1 }, (value) => {
  if (value !== 1 && value !== "1") throw expected("version 1", value, "a later version needs a newer xmladle");
});

function prefix(key: string): string {
  if (/^[^\s:*/@[\]]+$/.test(key)) return key;
  throw expected("a prefix", key, "names without a prefix match in any default namespace");
}

/** Every key of a recipe. */
export const recipeKeys = map({
  $schema: optional("For editors: where the JSON Schema is.", text()),
  version: optional("The version of the recipe language, which is 1.", version),
  description: optional("What the recipe is for.", text({ empty: true })),
  ...TABLE_ENTRIES,
  tables: optional("Several kinds of record, each with its own select, fields, shape and rules.", pairs(name, table)),
  namespaces: optional(
    "Prefixes and their URIs. Names with these prefixes match by URI.",
    pairs(prefix, text(), { empty: true }),
    [],
  ),
  unmapped: optional(
    "What becomes of attributes and text that no field or shape takes.",
    choice("policy", ["ignore", "warn", "fail"]),
    "ignore",
  ),
  exact: optional("Makes a conversion that would lose something a record error.", boolean(), false),
  input: optional("How the input is read.", input),
  errors: optional("What a record that doesn't fit does to the run.", errors),
  sinks: optional("Where records go. The default is JSONL on standard output.", list(sink, { empty: true }), []),
  parallel: optional("Lets a TypeScript recipe's functions run in several workers.", boolean()),
  tests: optional("Small documents, and what the recipe must make of them.", list(test, { empty: true })),
});

/** Notes every problem of the recipe at `root`. The result is valid only if there was no problem. */
export function inspectRecipe(root: Place): { keys: OptionValue<typeof recipeKeys>; tables: Table[] } {
  const keys = recipeKeys.read(root);
  for (const key of root.child("tables").value === undefined ? [] : ["select", "nested", "fields", "rules"]) {
    const place = root.child(key);
    if (place.value === undefined) continue;
    place.report(`${quote(key)} can't stand beside "tables"`, "give each table its own", "key");
  }
  // Rules are made even after a problem, since making them may find more.
  const tables = (keys.tables ?? [[undefined, keys] as const]).map(([name, own]) =>
    own && toTable(name, own, keys.shape ?? COMPACT, root)
  );
  checkTableKeys(root, tables);
  return { keys, tables };
}

/** Checks every key, and fills in the defaults. Throws one `UsageError` with all that is wrong. */
export function checkRecipe(recipe: Recipe): CheckedRecipe {
  if (!isPlainObject(recipe as unknown)) {
    throw new UsageError(expected("a recipe", recipe).reason, {
      code: "invalid-recipe",
      hint: "await loadRecipe(name) gives one by name or path",
    });
  }
  const root = new Place(recipe);
  const { keys, tables } = inspectRecipe(root);
  throwProblems(root.problems);
  const { policy, max = Infinity, rejects } = keys.errors ?? errors.read(new Place({}));
  return {
    tables,
    namespaces: Object.fromEntries(keys.namespaces),
    unmapped: keys.unmapped,
    input: keys.input ?? input.read(new Place({})),
    errors: { policy, max, rejects },
    sinks: keys.sinks,
    parallel: keys.parallel ?? !holdsCode(recipe),
    portable: toPortable(recipe, tables),
  };
}

function toTable(name: string | undefined, keys: TableKeys, shared: Table["shape"], root: Place): Table {
  const { select, nested, fields, shape = shared, key, references = [] } = keys;
  const rules = withPlainResults((keys.rules ?? []).flatMap((make) => make?.(shape) ?? []));
  const whole = shape.kind === "tree" ? TREE_COLUMNS : UNKNOWN_COLUMNS;
  // After a problem, a path may not parse.
  const hasIds = root.problems.length === 0 && generatesIds(fields);
  const unruled = fields ? (hasIds ? columnsWithOrigins : fieldColumns)(fields) : whole;
  const ruled = rules.reduce((before, rule) => rule.columns(before), unruled);
  const columns = hasIds ? { ...ruled, generatesIds: true } : ruled;
  const decimals = decimalsOf(columns);
  if (decimals) rules.push({ name: "decimal", ...decimals.pass });
  return { name, select, nested, shape, fields, rules, columns, key, references };
}
