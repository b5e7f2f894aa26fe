import assert from "node:assert/strict";
import { test } from "node:test";
import { run } from "../../../mod.ts";
import { databaseTest } from "../../sink/databases.ts";
import { bytesOf, complex, convert, element, inferFrom, MANY, schema, sequence, tablesFrom } from "./support.ts";

const facet = (name, value) => `<xs:${name} value="${value}"/>`;
const restriction = (base, ...facets) => `<xs:restriction base="${base}">${facets.join("")}</xs:restriction>`;
const simple = (name, body) => `<xs:simpleType name="${name}">${body}</xs:simpleType>`;
const CENTS = simple("Cents", restriction("xs:decimal", facet("fractionDigits", 2)));
const holding = (body) => schema(complex("d", sequence(element("v", "T"))) + simple("T", body) + CENTS);

test("a simple type gets the type that holds all its values", async () => {
  for (
    const [body, keys] of [
      [restriction("xs:token"), {}],
      [restriction("xs:gYear"), {}],
      [restriction("xs:boolean"), { type: "bool" }],
      [restriction("xs:dateTime"), { type: "datetime" }],
      [restriction("xs:date", facet("pattern", "\\d{4}-[0-9]{2}-\\d\\d")), { type: "date" }],
      [restriction("xs:long"), { type: "int" }],
      [restriction("xs:positiveInteger"), { type: "int" }],
      [restriction("xs:unsignedLong"), { type: "decimal", scale: 0 }],
      [restriction("xs:unsignedLong", facet("maxInclusive", 99)), { type: "int" }],
      [restriction("xs:integer", facet("totalDigits", 18)), { type: "int" }],
      [restriction("xs:integer", facet("totalDigits", 19)), { type: "decimal", scale: 0 }],
      [restriction("xs:integer", facet("pattern", "\\d{5}")), {}],
      [restriction("xs:int", facet("pattern", "[0-9]{1,5}")), { type: "int" }],
      [restriction("xs:int", facet("enumeration", "01"), facet("enumeration", "10")), {}],
      [restriction("xs:decimal"), { type: "decimal" }],
      [restriction("Cents", facet("minInclusive", 0)), { type: "decimal", scale: 2 }],
      [restriction("xs:double", facet("minInclusive", -90), facet("maxExclusive", 90)), { type: "float" }],
      ['<xs:list itemType="xs:int"/>', {}],
      ['<xs:union memberTypes="xs:int Cents"/>', { type: "decimal", scale: 2 }],
      ['<xs:union memberTypes="xs:int xs:boolean"/>', {}],
      [`<xs:union memberTypes="xs:int"><xs:simpleType>${restriction("xs:byte")}</xs:simpleType></xs:union>`, {
        type: "int",
      }],
    ]
  ) {
    const { _id, _source, ...fields } = (await inferFrom(holding(body), { tables: true })).recipe.tables.d.fields;
    assert.deepEqual(fields, { v: keys.type ? { path: "v", ...keys } : "v" }, body);
  }
});

test("every spelling that a schema allows is read", async () => {
  for (
    const [base, written, value] of [
      ["xs:int", " +007 ", 7],
      ["xs:long", "9007199254740993", 9007199254740993n],
      ["xs:unsignedLong", "18446744073709551615", "18446744073709551615"],
      ["Cents", "+01.500", "1.500"],
      ["Cents", "5.", "5"],
      ["xs:boolean", "0", false],
      ["xs:double", "1.0E2", 100],
      ["xs:dateTime", "2024-02-28T24:00:00+01:00", "2024-02-28T23:00:00Z"],
      ["xs:date", "2024-06-01+02:00", "2024-06-01+02:00"],
    ]
  ) assert.deepEqual(await convert(holding(restriction(base)), `<d><v>${written}</v></d>`), [{ v: value }]);
});

test("tables keep INF, NaN and a date's zone in a second column", async () => {
  for (
    const [base, written, value] of [
      ["xs:float", "-INF", null],
      ["xs:double", "NaN", null],
      ["xs:double", "2.5", 2.5],
      ["xs:date", "2024-06-01+02:00", "2024-06-01"],
    ]
  ) {
    const tables = await tablesFrom(holding(restriction(base)), `<d><v>${written}</v></d>`);
    assert.deepEqual(tables, { d: [{ v: value, v_text: written }] });
  }
});

test("a certificate's serial number is text, since it seldom fits 64 bits", async () => {
  const signature = 'targetNamespace="http://www.w3.org/2000/09/xmldsig#" elementFormDefault="qualified"';
  const { recipe } = await inferFrom(
    schema(complex("d", sequence(element("X509SerialNumber", "xs:integer"))), signature),
  );
  assert.deepEqual(recipe.fields, { X509SerialNumber: "ns:X509SerialNumber" });
});

const STATEMENT = schema(
  complex(
    "Document",
    sequence(complex("Stmt", sequence(element("Id", "xs:string"), element("Ntry", "Entry", MANY)), MANY)),
  ) +
    `<xs:complexType name="Entry">${
      sequence(element("Amt", "Amount"), element("Fee", "Amount", 'minOccurs="0"'))
    }</xs:complexType>
    <xs:complexType name="Amount"><xs:simpleContent><xs:extension base="Money">
      <xs:attribute name="Ccy" type="xs:string" use="required"/>
    </xs:extension></xs:simpleContent></xs:complexType>` +
    simple("Money", restriction("xs:decimal", facet("fractionDigits", 5), facet("totalDigits", 18))),
  'xmlns="urn:bank" targetNamespace="urn:bank" elementFormDefault="qualified"',
);

databaseTest("takes a statement's tables, with amounts as exact decimals", async ({ to, rows, columns }) => {
  const { recipe } = await inferFrom(STATEMENT, { tables: true });
  const amounts = ["9999999999999.99999", "0.10"];
  const entries = amounts.map((amount) => `<Ntry><Amt Ccy="EUR">${amount}</Amt></Ntry>`).join("");
  const xml = `<Document xmlns="urn:bank"><Stmt><Id>007</Id>${entries}</Stmt></Document>`;
  await run({ ...recipe, sinks: [to] }, bytesOf(xml), { onWarning: assert.fail });
  const query = 'SELECT "Id", "Amt", "Fee" FROM "Ntry" JOIN "Stmt" ON "Ntry"._parent = "Stmt"._id ORDER BY "Ntry"._id';
  assert.deepEqual(await rows(query), amounts.map((amount) => ["007", amount, null]));
  const types = Object.fromEntries(await columns(to.startsWith("postgres") ? '"Ntry"' : "Ntry"));
  assert.equal(types.Amt, to.startsWith("postgres") ? "numeric" : "TEXT");
});
