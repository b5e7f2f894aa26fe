import assert from "node:assert/strict";
import { test } from "node:test";
import { Workspace } from "../../runtime/kernels/workspace.ts";
import { Scanner } from "../../runtime/xml/scanner.ts";
import { DEFAULT_LIMITS } from "../../runtime/xml/settings.ts";
import { INPUT_FROM, INPUT_TO, TOKEN_SIZE } from "../../runtime/kernels/protocol.ts";
import { everyByte, read, utf8 } from "./read.ts";

const STRICT = { select: "/d/r", input: { mode: "strict" } };
const PLAIN = '<r k="1"><a>x</a></r>'.repeat(3);

/** The tokens, as written, that a handler is offered to absorb. */
function offered(xml, mode) {
  const space = Workspace.acquire();
  const tokens = new Set();
  const absorb = (first, end) => {
    for (let at = first; at < end; at += TOKEN_SIZE) {
      tokens.add(space.input.read(space.tape[at + INPUT_FROM], space.tape[at + INPUT_TO]));
    }
    return first;
  };
  const handler = { open() {}, text() {}, close() {}, releaseText: () => Infinity, absorb };
  new Scanner(space, handler, { source: "in.xml", mode, limits: DEFAULT_LIMITS }).push(utf8(xml));
  space.release();
  return [...tokens];
}

test("TapePlayer offers the tags that need neither the DTD nor a check of namespaces", () => {
  assert.deepEqual(offered('<!DOCTYPE d [<!ATTLIST b k CDATA "v">]><d><a/><b/><c/></d>', "tolerant"), [
    "<a/>",
    "<c/>",
    "</d>",
  ]);
  assert.deepEqual(offered('<d xmlns:p="u"><p:a p:k="" p:l=""/><b p:k="" xml:lang=""/><c/></d>', "strict"), [
    '<p:a p:k="" p:l=""/>',
    "<c/>",
    "</d>",
  ]);
});

test("strict finds each fault of namespaces amid plain tags, after the records before it", () => {
  const faults = [
    ["<z:a/>", /prefix of "z:a" is not declared/],
    ['<a z:k=""/>', /prefix of "z:k" is not declared/],
    ['<a xmlns:z="w"><z:a/></a><z:a/>', /prefix of "z:a" is not declared/],
    ["<p:a:b/>", /not of the form/],
    ['<a :k=""/>', /not of the form/],
    ["<xmlns:a/>", /is not declared/],
    ['<a xmlns:q="u"><b p:k="" q:k=""/></a>', /comes twice/],
    ['<a xmlns:p=""><p:b/></a>', /can't be undeclared/],
  ];
  for (const [tag, reason] of faults) {
    const xml = `<d xmlns:p="u" xmlns:q="v">${PLAIN}<r>${tag}</r>${PLAIN}</d>`;
    const whole = read(xml, STRICT);
    assert.match(whole.error, reason);
    assert.equal(whole.records.length, 3);
    assert.deepEqual(read(xml, STRICT, everyByte(xml)), whole);
  }
});

test("a DTD's defaults reach their elements amid plain tags", () => {
  const dtd = '<!DOCTYPE d [<!ATTLIST b u CDATA "m" t NMTOKENS #IMPLIED><!ATTLIST c xmlns:p CDATA "u">]>';
  const xml = `${dtd}<d>${'<r><a>1</a><b t=" x  y ">2</b><c><p:e>3</p:e></c></r>'.repeat(3)}</d>`;
  for (const mode of ["strict", "tolerant"]) {
    const recipe = { select: "/d/r", fields: { a: "a", u: "b/@u", t: "b/@t", c: "c/*" }, input: { mode } };
    const whole = read(xml, recipe);
    assert.deepEqual(whole.records, Array(3).fill({ a: "1", u: "m", t: "x y", c: "3" }));
    assert.deepEqual(read(xml, recipe, everyByte(xml)), whole);
  }
});
