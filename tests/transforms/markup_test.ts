import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { applyRules } from "../recipe/helpers.ts";

const read = (form, html) => applyRules([{ markup: { html: form } }], { html })[0].html;
const node = (tagName, children = [], attributes = {}) => ({ tagName, attributes, children });

test("markup text loses nothing to untidy HTML", () => {
  for (
    const [html, text] of Object.entries({
      "a < b <3 c<": "a < b <3 c<",
      "write to <cook@example.org> or <https://example.org>": "write to <cook@example.org> or <https://example.org>",
      "a <!-- b": "a <!-- b",
      "<b><i>x</b></i></p> y": "x y",
      '<p>cut <a href="/x': 'cut <a href="/x',
      "&mdash;&nbsp;&amp;lt; AT&T &#x1F600; &nope;": "—\u00a0&lt; AT&T 😀 &nope;",
      "<!DOCTYPE html><!-- <b>no</b> -->a<![CDATA[<b>&amp;]]>": "a<b>&amp;",
      "<script>if (a<b) x()</script><style>p{}</style>a<script>never closed": "a",
      '<a title="1 > 0">x</a>': "x",
    })
  ) assert.equal(read("text", html), text);
});

test("markup text breaks lines as a browser does", () => {
  assert.equal(
    read("text", "<H1>A\n b</h1>\n<p> c <em>d</em>e<br><br> f </p><ul><li>g<li>h</ul>"),
    "A b\nc de\n\nf\ng\nh",
  );
  assert.equal(read("text", "<p>a</p><pre><code>  b\n    c\n</code></pre>\n<p>d</p>"), "a\n  b\n    c\nd");
  assert.equal(read("text", "<table><tr><td>a <td> b<tr><td>c</td><td>d</td></table>e"), "a\tb\nc\td\ne");
});

test("markup links reads every spelling of href", () => {
  const html = `<A HREF=/a/b/>x</A><a href='/c?x=1&copy=2&amp;y'>y<link href="/d"><a name=n><!-- <a href=no> -->`;
  assert.deepEqual(read("links", html), ["/a/b/", "/c?x=1&copy=2&y", "/d"]);
});

test("markup tree closes what HTML leaves open, and reads XML's names as XML", () => {
  assert.deepEqual(read("tree", "<p>a<img src=x _k>b<p>c"), [
    node("p", ["a", node("img", [], { src: "x", _k: "" }), "b"]),
    node("p", ["c"]),
  ]);
  assert.deepEqual(read("tree", "<link>a</link><dc:Title/><é>b</é>"), [
    node("link", ["a"]),
    node("dc:Title"),
    node("é", ["b"]),
  ]);
});

test("markup reads tags that are never closed, to any depth", () => {
  assert.equal(read("text", "<b>x".repeat(20_000)), "x".repeat(20_000));
});

test("markup never fails, and keeps all text between tags", () => {
  const junk = ["<", ">", "</", "<!", "<?", "&", "'", '"', "=", "/", " ", "<!--", "<![CDATA[", "<a b=", "<style>", "x"];
  const tags = [
    "<p>",
    "</p>",
    "<br>",
    "<li>",
    "</ul>",
    "<b >",
    "</B>",
    "<td>",
    "<a href=/>",
    "<pre>",
    "<i/>",
    " < ",
    "&",
  ];
  const html = (parts) => fc.array(fc.constantFrom(...parts), { maxLength: 30, size: "max" });
  fc.assert(fc.property(html([...junk, ...tags]), (parts) => typeof read("text", parts.join("")) === "string"), {
    seed: 2,
    numRuns: 500,
  });
  fc.assert(
    fc.property(
      html(tags),
      (parts) => read("text", `§${parts.join("§")}`).split("§").length === Math.max(parts.length, 1) + 1,
    ),
    { seed: 3, numRuns: 500 },
  );
});
