import assert from "node:assert/strict";
import { test } from "node:test";
import { applyRules } from "../recipe/helpers.ts";

const resolved = (form, v) => applyRules([{ resolve: { v: form } }], { v })[0].v;

test("resolve agrees with URL wherever that respells nothing", () => {
  const references = [
    "g",
    "./g",
    "g/",
    "/g",
    "//g/h",
    "?y",
    "g?y#s",
    "#s",
    "",
    ".",
    "..",
    "../",
    "../../../g",
    "a/./../b",
  ];
  for (const base of ["http://a/b/c/d;p?q#f", "http://a/b/", "http://a/"]) {
    for (const value of [...references, "g?y/../x", "mailto:x", "..g/g.."]) {
      assert.equal(resolved("url", { base, value }), new URL(value, base).href);
    }
  }
});

test("resolve leaves letters alone, and takes bases that are relative or absent", () => {
  assert.equal(resolved("url", { base: "http://Café.example", value: " é f " }), "http://Café.example/é f");
  assert.equal(resolved("url", { base: ["a/", "b/c"], value: "../d" }), "a/b/../d");
  assert.deepEqual(resolved("url", [{ base: null, value: "../d" }, { base: "a", value: null }]), ["../d", null]);
});

test("resolve changes only the links in HTML", () => {
  const value = `href="x" <a title=' src="y"' HREF = "z?a&amp;b" data-src="w">`;
  assert.equal(resolved("html", { base: "/p&q/", value }), value.replace('"z', '"/p&amp;q/z'));
});

test("resolve refuses what it would lose", () => {
  for (const v of ["text", { value: "a", other: "b" }, { base: [1], value: "a" }]) {
    assert.throws(() => resolved("url", v), /field "v": expected an object with text under "base" and "value"/);
  }
});
