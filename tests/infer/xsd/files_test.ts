import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { UsageError } from "../../../mod.ts";
import { complex, convert, element, inferFrom, schema, sequence } from "./support.ts";

const include = (location) => `<xs:include schemaLocation="${location}"/>`;
const COUNT = '<xs:simpleType name="Count"><xs:restriction base="xs:int"/></xs:simpleType>';
const THING = `<xs:complexType name="Thing">${sequence(element("n", "Count"))}</xs:complexType>`;

test("schemas may include each other, and one without a namespace takes on the includer's", async () => {
  const files = {
    "main.xsd": schema(
      include("the%20parts/a.xsd") + element("d", "t:Thing"),
      'targetNamespace="urn:t" xmlns:t="urn:t"',
    ),
    "the parts/a.xsd": schema(include("b.xsd") + THING, 'elementFormDefault="qualified"'),
    "the parts/b.xsd": schema(include("a.xsd") + include("..\\main.xsd") + COUNT),
  };
  assert.deepEqual(await convert(files, '<d xmlns="urn:t"><n>1</n></d>'), [{ n: 1 }]);
});

test("a redefinition builds on the original, and holds in the redefined file too", async () => {
  const files = {
    "main.xsd": schema(`<xs:redefine schemaLocation="old.xsd">
      <xs:complexType name="Thing"><xs:complexContent><xs:extension base="Thing">
        ${sequence('<xs:group ref="g"/>')}</xs:extension></xs:complexContent></xs:complexType>
      <xs:group name="g">${sequence('<xs:group ref="g"/>', element("b", "xs:int"))}</xs:group></xs:redefine>`),
    "old.xsd": schema(
      `${element("d", "Thing")}${THING}${COUNT}<xs:group name="g">${sequence(element("a", "xs:int"))}</xs:group>`,
    ),
  };
  assert.deepEqual(await convert(files, "<d><n>1</n><a>2</a><b>3</b></d>"), [{ n: 1, a: 2, b: 3 }]);
});

test("an import from the web is looked for beside the schema, and the xml: attributes need no file", async () => {
  const files = {
    "main.xsd": schema(
      `<xs:import namespace="http://www.w3.org/XML/1998/namespace" schemaLocation="http://example.invalid/xml.xsd"/>
       <xs:import namespace="urn:c"/><xs:import namespace="urn:b" schemaLocation="https://example.invalid/v1/b.xsd"/>` +
        complex("d", '<xs:attribute ref="xml:lang"/><xs:attribute name="n" type="c:Count"/>'),
      'xmlns:c="urn:c"',
    ),
    "b.xsd": schema('<xs:import namespace="urn:c" schemaLocation="c.xsd"/>', 'targetNamespace="urn:b"'),
    "c.xsd": schema(COUNT, 'targetNamespace="urn:c"'),
  };
  assert.deepEqual(await convert(files, '<d xml:lang="de" n="1"/>'), [{ lang: "de", n: 1 }]);
});

test("the xsi: attributes need no file", async () => {
  const uri = "http://www.w3.org/2001/XMLSchema-instance";
  const body = `<xs:import namespace="${uri}"/>${complex("d", '<xs:attribute ref="i:schemaLocation"/>')}`;
  const records = await convert(schema(body, `xmlns:i="${uri}"`), `<d xmlns:x="${uri}" x:schemaLocation="a b"/>`);
  assert.deepEqual(records, [{ xsi_schemaLocation: "a b" }]);
});

test("a schema may be in UTF-16, and have a DOCTYPE with entities", async () => {
  const text =
    `\ufeff<?xml version="1.0" encoding="UTF-16"?><!DOCTYPE xs:schema SYSTEM "XMLSchema.dtd" [<!ENTITY t "xs:int">]>
    ${schema(complex("d", sequence(element("größe", "&t;"))))}`;
  assert.deepEqual(await convert({ "main.xsd": Buffer.from(text, "utf16le") }, "<d><größe>1</größe></d>"), [{
    größe: 1,
  }]);
});

test("inputs say which global elements are roots, and are read no further", async () => {
  const xsd = schema(element("a", "xs:int") + element("b", "xs:int") + element("c", "xs:int"));
  const { recipe } = await inferFrom(xsd, { tables: true, documents: ["<c>&broken", "<a/>", "<c/>"] });
  assert.deepEqual(Object.keys(recipe.tables), ["c", "a"]);
});

test("what is wrong with a schema is a usage error with its place", async () => {
  const [a, b] = [element("a", "xs:int"), element("b", "xs:int")];
  const selfMade = '<xs:simpleType name="T"><xs:restriction base="T"/></xs:simpleType>';
  for (
    const [files, message, documents] of [
      ["\n <note/>", /main\.xsd:2:2: expected an XML Schema/],
      ["a,b\n1,2", /main\.xsd:1:1: can't be read as an XML Schema/],
      [schema("\n<xs:element>"), /main\.xsd:2:\d+: can't be read as an XML Schema/],
      [schema(`\n${include("absent.xsd")}${a}`), /main\.xsd:2:1: the schema absent\.xsd is not there/],
      [
        schema(`<xs:import namespace="u" schemaLocation="http://example.invalid/u.xsd"/>${a}`),
        /example\.invalid\/u\.xsd is not there\n.*no schema is fetched/,
      ],
      [
        { "main.xsd": schema(include("b.xsd")), "b.xsd": `\ufeff${schema(`\né ${element("a", "Cuont")}${COUNT}`)}` },
        /b\.xsd:2:3: unknown type "Cuont"\n.*"Count"/,
      ],
      [
        { "main.xsd": schema(include("b.xsd")), "b.xsd": schema(a, 'targetNamespace="u"') },
        /expected a schema for no namespace, but .*b\.xsd is for the namespace u/,
      ],
      [schema(element("a", "xs:strng")), /unknown type "xs:strng"\n.*"string"/],
      [schema(element("a", "Count") + COUNT, 'targetNamespace="u"'), /is in no namespace, but .* in the namespace u/],
      [schema(element("a", "p:T")), /the prefix of "p:T" is not declared/],
      [schema(complex("a", sequence('<xs:element ref="b"/>'))), /unknown element "b"/],
      [schema(complex("a", sequence(element("b", "xs:int", 'maxOccurs="n"')))), /"maxOccurs": expected a whole number/],
      [schema(element("a|b", "xs:int")), /expected an XML name/],
      [schema(element("a", "T") + selfMade), /derived from itself/],
      [
        schema(
          `${complex("a", '<xs:group ref="g"/>')}<xs:group name="g">${sequence('<xs:group ref="g"/>')}</xs:group>`,
        ),
        /this group is defined in terms of itself/,
      ],
      [schema(COUNT), /declares no global element/],
      [schema(a + b), /has several possible roots: a, b\n/],
      [schema(a + b), /declares no root <c> in no namespace\n.*its roots are a, b/, ["<c/>"]],
      [schema(a), /no root <a> in the namespace u\n.*its <a> is in no namespace/, ['<a xmlns="u"/>']],
    ]
  ) {
    await assert.rejects(inferFrom(files, { documents }), (error) => {
      assert.ok(error instanceof UsageError, error.stack);
      assert.match(error.message, message);
      return true;
    });
  }
});
