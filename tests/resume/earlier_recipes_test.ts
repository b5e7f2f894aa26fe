import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import release010 from "../../recipes/earlier/release_0_1_0.ts";
import release020 from "../../recipes/earlier/release_0_2_0.ts";
import { recipes } from "../../recipes/mod.ts";
import { XmladleError } from "../../runtime/base/errors.ts";
import { checkRecipe, withOverrides } from "../../runtime/recipe/mod.ts";
import { Checkpoint } from "../../runtime/resume/checkpoint.ts";
import { recipeDigest } from "../../runtime/resume/identity.ts";
import { attempt, outcome, patched, scratchTest, write } from "../parallel/support.ts";

const earlier = { ...release010, ...release020 };
const OPTIONS = { sinks: ["out/records.jsonl"], input: { mode: "strict" }, fields: { tag: "name()" } };

/** As release 0.1.0 stores them for its recipes with those options. */
const DIGESTS = {
  "discogs": "e31bc5e95f7c2ff0",
  "feed": "8ea196f209104421",
  "pubmed": "f248e78412e09264",
  "wordpress": "f8dc472b7d14272e",
  "wikipedia-text": "71df5d55eefcec57",
};

/** As release 0.2.0 stores them for all its recipes, without options. */
const DIGESTS_0_2_0 = {
  "dblp": "41a3e0d3e1bd210e",
  "discogs": "3311b9205ce11e3a",
  "feed": "5f52fda5bb4155ca",
  "osm": "a655e204734135d7",
  "pubmed": "4946d0bd605b3d59",
  "reuters": "f68a5c9703c4f83e",
  "stackexchange": "2f413052696bfea4",
  "wikipedia": "585ffd74d3f7742e",
  "wordpress": "1eeb98810ff92e2d",
  "wikipedia-text": "5c261a1df6b16d9c",
};

const many = (count, text) => Array.from({ length: count }, (_, index) => text.replaceAll("#", index + 1)).join("\n");
const PADDING = `<!-- ${"x".repeat(20_000)} -->`;
const INPUTS = {
  dblp: `<dblp>${many(99, `<article key="#"><title>10<sup>#</sup></title></article>${PADDING}`)}</dblp>`,
  discogs: `<releases>${many(99, `<release id="#"><title>T#</title></release>${PADDING}`)}</releases>`,
  feed: `<rss><channel>${many(99, `<item><title>T#</title></item>${PADDING}`)}</channel></rss>`,
  "wikipedia-text": `<mediawiki>${
    many(99, `<page><title>T#</title><ns>0</ns><id>#</id><revision><text>[[A]] #</text></revision></page>${PADDING}`)
  }</mediawiki>`,
};

scratchTest("the earlier recipes are those that release 0.1.0 had", () => {
  const digests = Object.entries(release010).map(([name, recipe]) => [
    name,
    recipeDigest(checkRecipe(withOverrides(recipe, OPTIONS)).portable),
  ]);
  assert.deepEqual(Object.fromEntries(digests), DIGESTS);
});

scratchTest("each recipe of release 0.2.0 is unchanged, or is kept in recipes/earlier/", () => {
  const digestOf = (name) => recipeDigest(checkRecipe(earlier[name] ?? recipes[name]).portable);
  assert.deepEqual(Object.fromEntries(Object.keys(DIGESTS_0_2_0).map((name) => [name, digestOf(name)])), DIGESTS_0_2_0);
});

for (const [name, xml] of Object.entries(INPUTS)) {
  scratchTest(`a run that the earlier ${name} began is finished with it`, async () => {
    write({ "in.xml": xml });
    const [before, now] = [earlier[name], recipes[name]].map((recipe) => withOverrides(recipe, OPTIONS));
    const whole = await outcome(before, "in.xml");
    const stop = new AbortController();
    const onProgress = ({ records }) => records > 20 && stop.abort(new XmladleError("stopped"));
    const begin = () => attempt(before, "in.xml", { resume: true, signal: stop.signal, onProgress });
    assert.equal((await patched([[Checkpoint.prototype, "isDue", () => true]], begin)).error, "stopped");
    assert.ok(JSON.parse(readFileSync("out/records.jsonl.checkpoint")).ledger.records > 20);

    const other = await attempt(withOverrides(now, { fields: { more: "." } }), "in.xml", { resume: true });
    assert.match(other.error, /the recipe or its options have changed/);
    const finished = await outcome(now, "in.xml", { resume: true, jobs: 2 });
    assert.match(finished.warnings[0], /an earlier release began this run/);
    assert.deepEqual(finished.files, whole.files);
  });
}
