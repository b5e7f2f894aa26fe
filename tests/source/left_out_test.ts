import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { brotliCompressSync } from "node:zlib";
import { COMPRESSORS, pack, read, readWell, withFolder } from "./fixtures.ts";

const hex = (digits) => Buffer.from(digits.padEnd(80, "1"), "hex");
const UNREAD = {
  lzma: hex("5d00008000ffffffffffffffff001e"),
  lz4: hex("04224d186440a7"),
  lzip: hex("4c5a4950010c"),
  "compress (.Z)": hex("1f9d90"),
  rar: hex("526172211a070100"),
  cab: hex("4d53434600000000"),
  cpio: Buffer.from("070701000A1B2C000081A4"),
  ar: Buffer.from("!<arch>\na.xml/"),
  brotli: brotliCompressSync("<a/>"),
};

for (const [packing, bytes] of Object.entries(UNREAD)) {
  test(`unpack names ${packing}, alone and in a folder or archive`, async () => {
    const name = packing === "brotli" ? "b.xml.br" : "b";
    const reason = `packed with ${packing}, which xmladle doesn't unpack`;
    for (const input of [bytes, COMPRESSORS.gzip(bytes)]) {
      const { error } = await read(new File([input], name), { mode: "repair" });
      assert.deepEqual([error.name, error.reason], ["InputError", `${name}: is ${reason}`]);
    }
    const files = { "a.xml": "<a/>", [name]: bytes };
    assert.deepEqual((await readWell(await pack("tar", files))).warnings, [`<input>: left out, as ${reason}: ${name}`]);
    await withFolder(files, async (folder) => {
      assert.deepEqual((await readWell(folder)).warnings, [`${folder}: left out, as ${reason}: ${folder}/${name}`]);
    });
  });
}

test("unpack names a packing where nothing else is there, and fails on one that is called XML", async () => {
  for (const name of ["a.xml.lz4", "a.xml"]) {
    const files = { [name]: UNREAD.lz4 };
    assert.match((await read(await pack("zip", files))).error.message, /packed with lz4/);
    await withFolder(files, async (folder) => assert.match((await read(folder)).error.message, /packed with lz4/));
  }
  assert.equal((await readWell(new File(["<a/>"], "unpacked.xml.br"))).text, "<a/>");
});

test("listFolder reads what looks like a backup, and warns of it", async () => {
  const backups = ["#a.xml#", "a (1).xml", "a - Copy.xml", "a.old.xml", "a.xml.1", "a.xml.BAK", "a.xml.orig", "a.xml~"];
  const names = [...backups, "a.xml", "b (1).xml", "old.xml", "c.xml.2", "a_2.xml"];
  await withFolder(Object.fromEntries(names.map((name) => [name, "<a/>"])), async (folder) => {
    const { text, warnings } = await readWell(folder);
    assert.equal(text, "<a/>".repeat(names.length));
    const paths = backups.map((name) => `${folder}/${name}`);
    assert.deepEqual(warnings, [`${folder}: these look like backups, and are read too: ${paths.join(", ")}`]);
  });
});
