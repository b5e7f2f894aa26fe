import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { crc32 } from "node:zlib";
import { bytesOf, pack, read, readWell } from "./fixtures.ts";

/** An archive with a plain header, after `edit` has changed that header in place. */
function withHeader(archive, edit) {
  const bytes = Buffer.from(archive);
  const header = bytes.subarray(32 + bytes.readUInt32LE(12));
  edit(header);
  bytes.writeUInt32LE(crc32(header), 28);
  bytes.writeUInt32LE(crc32(bytes.subarray(12, 32)), 8);
  return bytes;
}

test("read7z finds each member by its own name, with or without attributes", async () => {
  const files = { "d/a\nPath = b.xml": "<a/>", "d/a_Path = b.xml": "<b/>", "d/e/- c.xml": "<c/>", "archive~": "<d/>" };
  for (const switches of [[], ["-mtr=off"], ["-mtr=off", "-m0=bzip2"]]) {
    const archive = await pack("7z", files, ...switches);
    assert.deepEqual((await readWell(archive)).warnings, []);
    for (const [member, text] of Object.entries(files)) {
      assert.deepEqual((await readWell(archive, { member })).texts, { [`<input>/${member}`]: text });
    }
  }
});

test("read7z leaves a symbolic link out", async () => {
  const archive = withHeader(await pack("7z", { "a.xml": "<a/>", "b.xml": "a.xml" }, "-mhc=off"), (header) => {
    // The last file's attributes come just before the two closing marks.
    header.writeUInt16LE(0o120777, header.length - 4);
  });
  const { text, warnings } = await readWell(archive);
  assert.deepEqual([text, warnings], ["<a/>", ["<input>: left out, as links: b.xml"]]);
});

test("read7z reads past a prefix and padding, but not past other data", async () => {
  const archive = await pack("7z", { "a.xml": "<a/>" });
  assert.equal((await readWell(Buffer.concat([bytesOf("MZ\x007z"), archive, Buffer.alloc(999)]))).text, "<a/>");
  assert.match((await read(Buffer.concat([archive, archive]))).error.reason, /other data follows its end/);
});

test("read7z reads each of many blocks, or any one", async () => {
  const files = Object.fromEntries(Array.from({ length: 40 }, (_, n) => [`${n + 10}.xml`, `<r${n}/>`.repeat(n + 1)]));
  const archive = await pack("7z", files, "-mx1", "-ms=3f");
  assert.equal((await readWell(archive)).text, Object.values(files).join(""));
  assert.equal((await readWell(archive, { member: "{14,38}.xml" })).text, files["14.xml"] + files["38.xml"]);
});

test("read7z holds a member to the checksum in the header, whoever unpacks it", async () => {
  const checksum = new Uint8Array(Uint32Array.of(crc32("<b/>")).buffer);
  for (const method of ["bzip2", "lzma2"]) {
    const archive = await pack("7z", { "a.xml": "<a/>", "b.xml": "<b/>" }, `-m0=${method}`, "-mhc=off");
    const { error } = await read(withHeader(archive, (header) => header[header.indexOf(checksum)] ^= 1));
    assert.equal(error.reason, "the 7z data is corrupt: a member has the wrong checksum");
  }
});
