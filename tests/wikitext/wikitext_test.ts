import assert from "node:assert/strict";
import { test } from "node:test";
import { recipes, run } from "../../mod.ts";
import { readWikitext } from "../../runtime/wikitext/mod.ts";

function read(wikitext) {
  const omitted = [];
  return { ...readWikitext(wikitext, "Soup", { 6: "Bilde", 14: "Grupa" }, (what) => omitted.push(what)), omitted };
}

function gives(...cases) {
  for (const [wikitext, text] of cases) assert.equal(read(wikitext).text, text, wikitext);
}

test("numbers keep their values", () => {
  gives(
    ["10<sup>&minus;6</sup> 2{{sup|''n''}} 3{{e|8}} 5{{10^|2}} H<sub>2</sub>O", "10⁻⁶ 2^(n) 3×10⁸ 5 10² H2O"],
    ["1{{sfrac|1|2}} {{frac|2|3|4}} {{fraction|8}} {{frac|n+1|2}}", "1 1/2 2 3/4 1/8 (n+1)/2"],
    ["{{val|1.23456|0.00007|e=-5|u=m|up=s}} {{val|1.5|(2)}}", "(1.23456±0.00007)×10⁻⁵ m/s 1.5(2)"],
    ["{{formatnum:12345678901234567890.12345}} {{formatnum:1,5}}", "12345678901234567890.12345 1,5"],
    ["{{convert|5|ft|6|in|m}}, {{cvt|5|–|7|km|0}}, {{convert|2|e6m3|abbr=on}}", "5 ft 6 in, 5 – 7 km, 2 million m3"],
    ["1<ref>x</ref>2 3{{zzz}}4 5<br>6 7<b>8</b>", "1 2 3 4 5\n6 78"],
    ["{{coord|12|19|N|70|1|W|type:city}} {{coord|1.5|-2.5}}", "12°19′N 70°1′W 1.5, -2.5"],
  );
});

test("words are neither deleted nor invented", () => {
  gives(
    ["a < 4 and b > 7, x <b and c> y, <item>", "a < 4 and b > 7, x <b and c> y, <item>"],
    ["Call <code>f()</code> or <nowiki>{{g|''h''}} &lt;</nowiki>", "Call f() or {{g|''h''}} <"],
    ["<math>x^{{2}} < y</math> costs $& and $1。", "x^{{2}} < y costs $& and $1。"],
    ["''Soup'''s '''hot''' ''''bowl''''", "Soup's hot 'bowl'"],
    ["{{nowrap|1=a = [[b|c]]}} {{lang|fr|soupe}}{{snd}}{{PAGENAME}}", "a = c soupe – Soup"],
    ["Open [[link and {{template|x=1", "Open [[link and {{template|x=1"],
    ["Soup ({{zzz}}; hot) ({{zzz}}) is undefined{{cn}}.", "Soup (hot) is undefined."],
    ["\ufdd0 &amp;lt; [https://example.org the site] [sic]", "\ufdd0 &lt; the site [sic]"],
  );
});

test("a template that the library trips on is left out and counted", () => {
  for (const call of ["wdl", "reign|1200", "nfl playoff year", "decade|soon", "round|1.26|1", "loop|9999999999|a"]) {
    const { text, links, omitted } = read(`One {{${call}}} two.`);
    assert.deepEqual([text, links, omitted], ["One two.", [], ["templates"]], call);
  }
});

test("paragraphs, lists and headings keep their order", () => {
  gives(
    ["a\n<!-- c -->\nb\n* c\nd\n\n# e\n## f\n# g\n: h", "a b\n* c\nd\n\n1) e\n1) f\n2) g\nh"],
    ["== A ==\n=== B ===\nc\n== Notes ==\n{{reflist}}\n== D ==\ne", "A\n\nB\n\nc\n\nD\n\ne"],
    ["a\n{|\n|\n{|\n| b\n|}\n|}\nc", "a\n\nc"],
    ["{| class=x\n|-\n| a\n{{end}}\nb", "b"],
    ["<syntaxhighlight lang=c>\nif (a)\n  *b;\n</syntaxhighlight>", "if (a)\n  *b;"],
  );
});

test("links are told from categories, images and other wikis", () => {
  assert.deepEqual(
    read(
      "[[Bilde:a|thumb|A [[pot]]]][[Image:b|[http://x y]]][[Old:c.png]] [[hot]]s [[Salt#Sea|salt]] [[:Grupa:All]] " +
        "[[wikt:stew|stew]] [[Re: Soup]] {{Infobox|by=[[Cook]]}}<ref>[[Cited]]</ref>\n" +
        "[[ grupa : Food |Soup]][[Category:Hot]][[de:Suppe]][[ltg:Zupa]]",
    ),
    {
      text: "hots salt Grupa:All stew Re: Soup",
      categories: ["Food", "Hot"],
      links: ["pot", "hot", "Salt", "Grupa:All", "Re: Soup", "Cook"],
      omitted: ["references", ...Array(3).fill("images and their captions"), "templates"],
    },
  );
});

test("one warning counts what the whole run left out", async () => {
  const page = "<page><ns>0</ns><revision><text>a{{x}}{{y}}&lt;ref/></text></revision></page>";
  const xml = new TextEncoder().encode(`<mediawiki>${page.repeat(3)}</mediawiki>`);
  const warnings = [];
  const recipe = { ...recipes["wikipedia-text"], sinks: [() => {}] };
  await run(recipe, xml, { onWarning: (warning) => warnings.push(warning) });
  assert.deepEqual(warnings, ["the plain text leaves out what it can't render\n  templates: 6\n  references: 3"]);
});
