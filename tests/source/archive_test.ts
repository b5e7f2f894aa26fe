import assert from "node:assert/strict";
import { test } from "node:test";
import {
  bytesOf,
  COMPRESSORS,
  noisyXml,
  pack,
  read,
  readWell,
  trickle,
  withFolder,
  withoutWorkers,
} from "./fixtures.ts";

const FILES = {
  "Posts.xml": noisyXml(300_000),
  "données/[é] *.xml": "<e/>",
  [`long/${"n".repeat(120)}.xml`]: "<long/>",
  "more/Posts.xml.gz": COMPRESSORS.gzip("<gz/>"),
  "more/raw": "<raw/>",
  "more/void": "",
  "readme.txt": "not XML",
};

const KINDS = {
  zip: ["zip"],
  "zip with Deflate64": ["zip", "-mm=Deflate64"],
  "stored zip": ["zip", "-mx0"],
  "zip with bzip2": ["zip", "-mm=BZip2"],
  "zip with LZMA": ["zip", "-mm=LZMA", "-mx1"],
  "zip with PPMd": ["zip", "-mm=PPMd"],
  "zip with xz": ["zip", "-mm=xz", "-mx1"],
  "stored 7z with a plain header": ["7z", "-mx0", "-mhc=off"],
  "7z of several coders and blocks": ["7z", "-mx1", "-mf=BCJ", "-ms=off"],
  "7z": ["7z", "-mx1"],
  "solid 7z with bzip2": ["7z", "-m0=bzip2"],
  "7z with bzip2": ["7z", "-m0=bzip2", "-ms=off"],
  "GNU tar": ["tar"],
  "pax tar": ["tar", "-mm=pax"],
};

for (const [kind, [format, ...switches]] of Object.entries(KINDS)) {
  let packed;
  const archive = () => packed ??= pack(format, FILES, ...switches);

  test(`unpackArchive reads the XML in ${kind}, and says what it leaves out`, async () => {
    const { texts, warnings } = await readWell(
      new File([await archive()], "a"),
    );
    assert.deepEqual(texts, {
      "a/Posts.xml": FILES["Posts.xml"],
      "a/données/[é] *.xml": "<e/>",
      [`a/long/${"n".repeat(120)}.xml`]: "<long/>",
      "a/more/Posts.xml.gz": "<gz/>",
      "a/more/raw": "<raw/>",
    });
    assert.deepEqual(warnings, [
      "a: left out, as not XML: more/void, readme.txt",
    ]);
  });

  test(`unpackArchive picks members of ${kind} by name or glob`, async () => {
    for (
      const [member, text] of Object.entries({
        "données/[é] *.xml": "<e/>",
        "*.gz": "<gz/>",
        "readme.txt": "not XML",
      })
    ) {
      const result = await readWell(trickle(await archive(), 50_000), {
        member,
      });
      assert.deepEqual([result.text, result.warnings], [text, []]);
    }
    const { error } = await read(await archive(), { member: "Post.xml" });
    assert.equal(error.name, "UsageError");
    assert.match(
      error.message,
      /no member matches "Post.xml"\n {2}members: .*Posts\.xml/,
    );
  });

  test(`unpackArchive fails on ${kind} that is cut off or altered`, async () => {
    const whole = await archive();
    const at = format === "tar" ? 10 : 70_000;
    for (
      const damaged of [whole.slice(0, 70_000), whole.with(at, whole[at] ^ 1)]
    ) {
      const { error } = await read(damaged);
      assert.equal(error.name, "InputError");
      assert.match(error.reason, /data is (cut off|corrupt: [a-z])/);
    }
  });
}

test("unpackArchive reads compressed tar, to the compression's checksum", async () => {
  const packed = COMPRESSORS.gzip(await pack("tar", { "a.xml": "<a/>" }));
  assert.equal((await readWell(packed)).text, "<a/>");
  assert.match(
    (await read(packed.slice(0, -2))).error.message,
    /gzip data is cut off/,
  );
});

test("unpackArchive reads an archive in an archive", async () => {
  const outer = await pack("tar", {
    "in.zip": await pack("zip", { "a.xml": "<a/>" }),
  });
  assert.deepEqual((await readWell(outer)).texts, {
    "<input>/in.zip/a.xml": "<a/>",
  });
});

test("unpackArchive fails on an archive without XML, unless it only turned up in a folder", async () => {
  const archive = await pack("zip", { "notes.txt": "text" });
  assert.match(
    (await read(archive)).error.message,
    /found no XML in the archive\n {2}members: notes.txt/,
  );
  await withFolder({ "a.xml": "<a/>", "b.zip": archive }, async (folder) => {
    const { text, warnings } = await readWell(folder);
    assert.deepEqual([text, warnings], ["<a/>", [
      `${folder}/b.zip: found no XML in the archive, so it is left out`,
    ]]);
  });
});

test("unpackArchive refuses an encrypted archive", async () => {
  for (const [format, ...switches] of [["zip"], ["7z"], ["7z", "-mhe"]]) {
    const { error } = await read(
      await pack(format, { "a.xml": "<a/>" }, "-psecret", ...switches),
    );
    assert.match(error.message, /encrypted/);
  }
});

test("unpackArchive reads a small archive where no worker can start", async () => {
  const archive = await pack("7z", { "a.xml": "<a/>", "b.xml": "<b/>" });
  assert.equal(
    (await withoutWorkers(() => readWell(archive, { member: "b.xml" }))).text,
    "<b/>",
  );
});

test("packingOf doesn't take XML that says ustar for tar", async () => {
  const xml = `<a>${" ".repeat(254)}ustar  </a>`;
  assert.equal((await readWell(bytesOf(xml))).text, xml);
});

test("SevenZip reads one input after another, of any format, in a reused worker", async () => {
  const inputs = [
    await pack("zip", { "a.xml": "<zip/>" }),
    await COMPRESSORS.xz("<xz/>"),
    await pack("7z", { "a.xml": "<seven/>" }),
    COMPRESSORS.zstd("<zstd/>"),
  ];
  assert.equal((await readWell(Array(8).fill(inputs).flat())).text, "<zip/><xz/><seven/><zstd/>".repeat(8));
});

test("openSources says once that --member doesn't apply to what is no archive", async () => {
  const { text, warnings } = await readWell([bytesOf("<a/>"), bytesOf("<b/>")], { member: "a.xml" });
  assert.deepEqual([text, warnings], ["<a/><b/>", ["<input> is no archive, so --member doesn't apply to it"]]);
});
