import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import earlier from "../../recipes/earlier/release_0_1_0.ts";
import { recipes } from "../../recipes/mod.ts";
import { XmladleError } from "../../runtime/base/errors.ts";
import { checkRecipe, withOverrides } from "../../runtime/recipe/mod.ts";
import { Checkpoint } from "../../runtime/resume/checkpoint.ts";
import { recipeDigest } from "../../runtime/resume/identity.ts";
import { attempt, outcome, patched, scratchTest, write } from "../parallel/support.ts";

const OPTIONS = { sinks: ["out/records.jsonl"], input: { mode: "strict" }, fields: { tag: "name()" } };

/** As release 0.1.0 stores them for its recipes with those options. */
const DIGESTS = {
  "discogs": "e31bc5e95f7c2ff0",
  "feed": "8ea196f209104421",
  "pubmed": "f248e78412e09264",
  "wordpress": "f8dc472b7d14272e",
  "wikipedia-text": "71df5d55eefcec57",
};

/** Before one of these changes, the recipe as it was last released belongs in recipes/earlier/. */
const CURRENT_DIGESTS = {
  "dblp": "41969aaab4fa2d05",
  "discogs": "9573c827973abd59",
  "feed": "923b78ad6cd38fcc",
  "osm": "a655e204734135d7",
  "pubmed": "19562e5446470dcf",
  "reuters": "f68a5c9703c4f83e",
  "stackexchange": "2f413052696bfea4",
  "wikipedia": "585ffd74d3f7742e",
  "wordpress": "b749a5d77654b653",
  "wikipedia-text": "c15b0109c283965d",
};

const many = (count, text) => Array.from({ length: count }, (_, index) => text.replaceAll("#", index + 1)).join("\n");
const PADDING = `<!-- ${"x".repeat(20_000)} -->`;
const INPUTS = {
  discogs: `<releases>${many(99, `<release id="#"><title>T#</title></release>${PADDING}`)}</releases>`,
  feed: `<rss><channel>${many(99, `<item><title>T#</title></item>${PADDING}`)}</channel></rss>`,
  "wikipedia-text": `<mediawiki>${
    many(99, `<page><title>T#</title><ns>0</ns><id>#</id><revision><text>[[A]] #</text></revision></page>${PADDING}`)
  }</mediawiki>`,
};

scratchTest("the earlier recipes are those that release 0.1.0 had", () => {
  const digests = Object.entries(earlier).map(([name, recipe]) => [
    name,
    recipeDigest(checkRecipe(withOverrides(recipe, OPTIONS)).portable),
  ]);
  assert.deepEqual(Object.fromEntries(digests), DIGESTS);
});

scratchTest("no built-in recipe changes unnoticed, since checkpoints hold its digest", () => {
  const digests = Object.entries(recipes).map(([name, recipe]) => [name, recipeDigest(checkRecipe(recipe).portable)]);
  assert.deepEqual(Object.fromEntries(digests), CURRENT_DIGESTS);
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
