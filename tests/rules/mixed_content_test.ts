import assert from "node:assert/strict";
import { test } from "node:test";
import { applyRules } from "../recipe/helpers.ts";
import { everyByte, read } from "../xml/read.ts";

function gives(type, cases) {
  for (const [content, expected] of cases) {
    const xml = `<d><r><v>${content}</v></r></d>`;
    for (const cuts of [[], everyByte(xml)]) {
      assert.deepEqual(read(xml, { fields: { v: { path: "v", type } } }, cuts).records, [{ v: expected }]);
    }
  }
}

test("the type prose keeps the meaning of superscripts and subscripts", () => {
  gives("prose", [
    [' a &amp; "<i>b</i>" ', ' a & "b" '],
    ["10<sup>5</sup>, 10<sup>−3 </sup>m, <sup>14</sup>C, Ca<sup>2+</sup>", "10⁵, 10⁻³ m, ¹⁴C, Ca²⁺"],
    ["<b>2<sup><i>n</i>+1</sup></b> 10<sup>2.5</sup> 2<sup>2<sup>2</sup></sup>", "2^(n+1) 10^(2.5) 2^(2²)"],
    ["4<sup>th</sup> Pot<sup>®</sup><sup>[1]</sup><sup/>", "4th Pot®[1]"],
    ["CO<sub>2</sub>\\ log<sub>10</sub>5 <i>101</i><sub>2</sub>", "CO2\\ log₁₀5 101₂"],
  ]);
});

test("the type prose writes MathML on one line", () => {
  const math = (body) => `<m:math xmlns:m="urn:m">${body.replace(/<(\/?)/g, "<$1m:")}</m:math>`;
  gives("prose", [
    [math("\n<msup>\n<mn>10</mn>\n<mrow><mo>-</mo><mn>5</mn></mrow></msup>"), "10⁻⁵"],
    [math("<mn>1</mn><mfrac><mn>1</mn><mrow><mi>n</mi><mo>+</mo><mn>2</mn></mrow></mfrac>"), "1 1/(n+2)"],
    [math("<msubsup><mi>x</mi><mn>1</mn><mn>2</mn></msubsup><msqrt><mn>2</mn></msqrt>"), "x1²√(2)"],
    [math("<msqrt>2</msqrt><mroot><mn>8</mn><mn>3</mn></mroot>"), "√(2)(8)^(1/3)"],
    [math("<semantics><mn>7</mn><annotation>7</annotation></semantics>"), "7"],
  ]);
});

test("the type html gives HTML, whether it is escaped or written as elements", () => {
  gives("html", [
    ["&lt;p>a &amp;amp; b<![CDATA[</p>]]>", "<p>a &amp; b</p>"],
    ["a &amp; <a href='?x=\"&amp;'>b</a><br/><p/>", 'a &amp; <a href="?x=&quot;&amp;">b</a><br/><p></p>'],
    [' <x:div xmlns:x="urn:x">1 &lt; <x:b>2</x:b></x:div> ', "1 &lt; <b>2</b>"],
    ['<div class="c">a</div>', '<div class="c">a</div>'],
  ]);
});

test("markup: text spells superscripts as prose does", () => {
  assert.deepEqual(applyRules([{ markup: { v: "text" } }], { v: "<p>10<SUP>6</SUP> m" }), [{ v: "10⁶ m" }]);
});
