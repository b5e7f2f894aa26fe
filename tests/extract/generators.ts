/** Generators of small documents, and of recipes that use every kind of path, field and rule on them. */
import fc from "fast-check";

const few = (item, maxLength, minLength = 0) => fc.array(item, { minLength, maxLength });
const mapOf = (key, item) => few(fc.tuple(key, item), 3, 1).map(Object.fromEntries);

// Few names, so that rules meet keys and keys meet each other.
const name = fc.constantFrom("a", "a", "b", "b", "c", "r", "aB", "a_b", "p:a", "__proto__");
const text = fc.constantFrom(
  ...[
    "",
    " ",
    "1",
    "0",
    "007",
    " -5 ",
    "+0",
    "-0",
    "9007199254740993",
    "1.50",
    "1e3",
    "-0.0",
    ".5",
    "1e999",
    "0.0000001",
  ],
  ...["0.1234567890123456789", "123456789012345678901234", "True", "no", "x", "é😀", 'say "a\\b"', "a,b,,c", "a, b|c"],
  ...["&lt;p>x&amp;amp;&lt;br>y", "&#49;2", "a&#10;b", "a\r\nb", "2020-02-29", "2021-02-29", "2020-01-01T10:00:00.250"],
  ...["2020-01-01 23:30:00-02:00", "2020-01-01T24:00:00Z", "2020-01-01T23:59:60", "Tue, 3 Jun 2008 11:05:30 GMT"],
  ...[
    "2020-01-01T10:00:00Z",
    "2100-02-29",
    "9007199254740991",
    "-12.5",
    "19.90",
    "2020-01-01T00:00:00Z",
    "10.0",
    "\u00a0x\u2003",
    "\tn\\n\n",
    "&#12;1",
    "long ".repeat(300),
    "2020-01-01T10:00:00.",
  ],
);

function element(tag, depth) {
  const content = depth === 0 ? text : fc.oneof(
    text,
    few(element(name, depth - 1), 4).map((children) => children.join("\n")),
    few(fc.oneof(text, element(name, depth - 1), fc.constant("<![CDATA[1<]]><!--c-->")), 3).map((parts) =>
      parts.join("")
    ),
  );
  const attributes = fc.oneof(fc.constant({}), mapOf(name, text))
    .map((map) => Object.entries(map).map(([key, value]) => ` ${key}='${value}'`).join(""));
  const declaration = fc.constantFrom("", "", "", "", "", ' xmlns:p="urn:other"', ' xmlns="urn:p"');
  return fc.tuple(tag, attributes, declaration, content, fc.boolean()).map((
    [tag, attributes, xmlns, content, isShort],
  ) => isShort && !content ? `<${tag}${attributes}${xmlns}/>` : `<${tag}${attributes}${xmlns}>${content}</${tag}>`);
}

const record = element(fc.constant("r"), 2);
const group = fc.tuple(fc.constantFrom("", ' a="1"', ' a="x" b="2"'), few(fc.oneof(record, element(name, 1)), 5))
  .map(([attributes, children]) => `<g${attributes}>${children.join("")}</g>`);

const rows = few(mapOf(name, text), 8, 3).map((rows) =>
  rows.map((row) =>
    `<r${Object.entries(row).map(([key, value]) => ` ${key}="${value.replaceAll('"', "&quot;")}"`).join("")}/>`
  ).join("\n")
);

export const xml = few(fc.oneof(record, rows, group, element(name, 1)), 7, 1)
  .map((children) => `<d a="1" xmlns:p="urn:p">\n${children.join("\n")}</d>`);

const key = fc.oneof({ weight: 4, arbitrary: name }, fc.constantFrom("@a", "@b", "#text", "7", "_table"));
const path = fc.oneof({ weight: 2, arbitrary: key }, few(key, 3, 2).map((keys) => keys.join("/")));
const type = fc.constantFrom("string", "int", "float", "decimal", "decimal", "bool", "datetime", "date");
const constant = fc.constantFrom("1", "x,y", 5, null, true, [], ["1"], { a: "1" }, 2n ** 60n, 1e-7, "0.50");

const scalar = fc.constantFrom("1", "x", "007", "", "true", 1, 0, -5, 1.5, true, false, null, 2n ** 53n + 1n);
const bound = fc.constantFrom(1, "1", -12.5, 1e20, "b", "2020-01-01", "2020-01-01T10:00:00.25Z");
const condition = fc.oneof(
  scalar,
  fc.record({ ne: scalar }),
  fc.record({ in: few(scalar, 3, 1) }),
  fc.dictionary(fc.constantFrom("gt", "gte", "lt", "lte"), bound, { minKeys: 1, noNullPrototype: true }),
  fc.record({ exists: fc.boolean() }),
  fc.constant({ matches: "^\\d" }),
);
const template = few(fc.oneof(fc.constantFrom('"é', "{{"), path.map((path) => `{${path}}`)), 3, 1)
  .map((parts) => parts.join(""));

const rule = fc.oneof(
  ...Object.entries({
    rename: mapOf(path, key),
    coerce: mapOf(
      path,
      fc.oneof(
        type,
        fc.constantFrom({ type: "datetime", zone: "Asia/Tokyo" }, { type: "date", format: ["unix", "yyyy-MM-dd"] }, {
          type: "decimal",
          scale: 0,
        }, { type: "decimal", scale: 1 }),
      ),
    ),
    join: mapOf(path, fc.constantFrom("; ", "", '"\n')),
    split: mapOf(path, fc.constantFrom(",", [",", ", ", "|"], "\n", '"', "\\", "é", "n", "&")),
    delete: few(path, 3, 1),
    keep: few(path, 4, 1),
    list: few(path, 3, 1),
    trim: few(path, 3, 1),
    flatten: mapOf(path, key),
    default: mapOf(path, constant),
    set: mapOf(path, fc.oneof(constant, template)),
    lookup: mapOf(path, mapOf(fc.constantFrom("", "1", "x"), constant)),
    replace: mapOf(path, fc.constant({ pattern: "\\d", with: "1" })),
    markup: mapOf(path, fc.constantFrom("text", "tree", "links")),
    case: fc.constantFrom("snake", "camel", "lower"),
    filter: fc.tuple(path, condition).map((entry) => Object.fromEntries([entry])),
    drop: mapOf(path, condition),
    promote: fc.oneof(path, mapOf(key, path)),
    explode: path,
  }).map(([rule, options]) => fc.record({ [rule]: options })),
);

const predicate = fc.constantFrom(
  "",
  "",
  "",
  "",
  "",
  "[1]",
  "[2]",
  "[@a]",
  "[not(@b)]",
  "[@a='1']",
  "[@*][1]",
  "[2][@a]",
);
const step = fc.tuple(fc.constantFrom("a", "a", "b", "r", "g", "*", "*:a", "q:a", "q:*"), predicate)
  .map((parts) => parts.join(""));
const steps = fc.tuple(step, fc.constantFrom("/", "//"), fc.option(step, { freq: 2 }))
  .map(([first, separator, second]) => second ? first + separator + second : first);
const start = fc.constantFrom("", "", "", "", "", ".//", "../", "../", "../../", "..//", "/d/", "/d//", "//");
const ending = fc.constantFrom("@a", "@b", "@*", "@q:a", "name()");
const union = (path) => few(path, 2, 1).map((paths) => paths.join("|"));
const toElement = fc.oneof(
  { weight: 8, arbitrary: fc.tuple(start, steps).map((parts) => parts.join("")) },
  fc.constant("."),
);
const toAnything = fc.oneof(
  toElement,
  fc.tuple(toElement, ending).map((parts) => parts.join("/")),
  fc.tuple(fc.constantFrom("", "", "../", "../../", "/d/"), ending).map((parts) => parts.join("")),
);

// These tests are known only after the start tag, so they stand in paths that stay inside the record.
const lateTest = fc.constantFrom(
  ...["[a]", "[not(b)]", "[.='1']", "[a!='1']", "[@a!='1']", "[*/@a]", "[.//b='x']", "[a|@b]", "[not(.='')]"],
  ...["[last()]", "[a][1]", "[b][last()]", "[last()][@a]", "[a[b]]", "[*[last()]='']", "[name()='a']", "[*][2]"],
);
const testedStep = fc.tuple(step, fc.option(lateTest, { freq: 3 })).map((parts) => parts.join(""));
const toTested = fc.tuple(fc.constantFrom("", "", ".//"), few(testedStep, 2, 1), fc.constantFrom("/", "//"))
  .map(([start, steps, separator]) => start + steps.join(separator));
const toTestedValue = fc.oneof(toTested, fc.tuple(toTested, ending).map((parts) => parts.join("/")));
const toPosition = fc.oneof(fc.constantFrom("", "../", "../../"), toTested.map((path) => `${path}/`))
  .map((path) => `${path}position()`);

const toAttributes = fc.tuple(
  fc.oneof(fc.constantFrom("", "", "../", "/d/"), fc.oneof(toElement, toTested).map((path) => `${path}/`)),
  fc.constantFrom("@*", "@*", "@a", "@q:*"),
).map((parts) => parts.join(""));

function fields(depth) {
  const list = fc.constantFrom(true, true, false);
  const path = union(toAnything);
  return mapOf(
    fc.oneof(name, fc.constant("7")),
    fc.oneof(
      { weight: 3, arbitrary: fc.record({ path, list }) },
      fc.record({ path, type, list, required: fc.constantFrom(false, false, true) }),
      fc.record({ path, type: fc.constant("object"), list }),
      fc.record({ path: fc.oneof(path, fc.constant("..")), type: fc.constant("exists") }),
      fc.record({ path, type: fc.constantFrom("int", "string"), list, default: fc.constant("3") }),
      fc.record({ path: union(toTestedValue), list }),
      fc.record({ path: union(toTestedValue), first: fc.constant(true) }),
      fc.record({ path: toPosition, list }),
      fc.record({
        path: union(toAttributes),
        key: fc.constant("name()"),
        type: fc.constantFrom("string", "string", "int"),
        list: fc.constant(true),
      }),
      fc.record({ path, type: fc.constantFrom("int", "date"), list, lenient: fc.constant(true) }),
      ...depth > 0
        ? [
          { weight: 3, arbitrary: fc.record({ path: union(toElement), list, fields: fields(depth - 1) }) },
          fc.record({ path: union(toTested), list, fields: fields(depth - 1) }),
          fc.record({ path: union(toTested), first: fc.constant(true), fields: fields(depth - 1) }),
        ]
        : [],
    ),
  );
}

const select = fc.oneof(
  fc.constantFrom("/*/*", "r", "/d/r", "/d/g/r", "/d", "g/*"),
  union(fc.tuple(fc.constantFrom("", "/d/"), steps).map((parts) => parts.join(""))),
);
const shape = fc.constantFrom("compact", "compact", "tree", { attributes: "" }, { attributes: "", text: "a" });
const tableWith = (parts) => fc.record({ select, shape, nested: fc.constantFrom(false, false, true), ...parts });
const table = fc.oneof(
  tableWith({ rules: few(rule, 3) }),
  tableWith({ select: fc.constant("r"), shape: fc.constant({ attributes: "" }), rules: few(rule, 2) }),
  tableWith({
    select: fc.constant("r"),
    fields: mapOf(name, fc.record({ path: name.map((name) => `@${name}`), type })),
    rules: few(rule, 2),
  }),
  tableWith({ select: fc.constant("/d"), fields: fields(1) }),
  tableWith({ fields: fields(2) }),
  tableWith({ fields: fields(1), rules: few(rule, 3) }),
);

/** Not all of them are valid. */
export const recipe = fc.tuple(
  fc.oneof(table, few(table, 3, 2).map((tables) => ({ tables: { ...tables } }))),
  fc.constantFrom(false, false, true),
)
  .map(([recipe, exact]) => ({ ...recipe, exact, namespaces: { q: "urn:p" } }));
