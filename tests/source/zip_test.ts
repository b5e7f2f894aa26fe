import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { crc32, deflateRawSync } from "node:zlib";
import { noisyXml, read, readWell, withFolder } from "./fixtures.ts";

const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const u16 = (...values) => new Uint8Array(Uint16Array.from(values).buffer);
const u32 = (...values) => new Uint8Array(Uint32Array.from(values).buffer);
const u64 = (...values) => new Uint8Array(BigUint64Array.from(values, BigInt).buffer);
const ALL_ONES = 0xffffffff;

/** A zip file written field by field, for what no one packer writes. */
function zip(members, { comment = "", zip64 = false, descriptors = false } = {}) {
  let [body, directory] = [join(), join()];
  for (const { name, data = "", method = 8, mode = 0o100644, extra = "", crc = crc32(data) } of members) {
    const packed = method === 8 ? deflateRawSync(data) : join(data);
    const [sizes, nameLength] = [[packed.length, join(data).length], join(name).length];
    const opening = join(u16(45, descriptors ? 8 : 0, method), u32(0));
    const extras = zip64 ? join(extra, u16(1, 24), u64(sizes[1], sizes[0], body.length)) : join(extra);
    const stated = u32(crc, ...zip64 ? [ALL_ONES, ALL_ONES] : sizes);
    const rest = join(u16(nameLength, extras.length, 4, 0, 0, 0, mode), u32(zip64 ? ALL_ONES : body.length));
    directory = join(directory, "PK\x01\x02", u16(0x32d), opening, stated, rest, name, extras, "\n- x");
    const local = join("PK\x03\x04", opening, descriptors ? u32(0, 0, 0) : u32(crc, ...sizes), u16(nameLength, 0));
    body = join(body, local, name, packed, descriptors ? join("PK\x07\x08", u32(crc, ...sizes)) : "");
  }
  const count = members.length;
  const wideEnd = join("PK\x06\x06", u64(44), u16(45, 45), u64(0, count, count, directory.length, body.length));
  const end = zip64
    ? join(
      wideEnd,
      "PK\x06\x07",
      u32(0),
      u64(body.length + directory.length),
      u32(1),
      "PK\x05\x06",
      u32(0, ALL_ONES, ALL_ONES, ALL_ONES),
    )
    : join("PK\x05\x06", u16(0, 0, count, count), u32(directory.length, body.length));
  return join(body, directory, end, u16(join(comment).length), comment);
}

const A = { name: "a.xml", data: "<a/>" };
const B = { name: "b.xml", data: "<b/>", method: 0 };

test("readZip reads the same members whatever stands around them", async () => {
  const comments = ["", "Contents:\n- a.xml\nERROR: no", zip([]), zip([{ name: "c.xml", data: "<c/>" }]), u32(0, 0)];
  for (const comment of comments) {
    for (const form of [{}, { zip64: true }, { descriptors: true }]) {
      for (const [prefix, padding] of [["", 0], ["", 300_000], ["#!/bin/sh\nexit\n", 0], ["any\0thing", 7]]) {
        const bytes = join(prefix, zip([A, B], { comment, ...form }), new Uint8Array(padding));
        const { texts, warnings } = await readWell(new File([bytes], "in.zip"));
        assert.deepEqual([texts, warnings], [{ "in.zip/a.xml": "<a/>", "in.zip/b.xml": "<b/>" }, []]);
      }
    }
  }
});

test("readZip reads archives laid end to end, and none that has lost its end", async () => {
  assert.equal((await readWell(join(zip([A]), u32(0), zip([B]), zip([])))).text, "<a/><b/>");
  const outer = zip([A, { name: "in.zip", data: zip([B]), method: 0 }]);
  assert.equal((await readWell(outer)).text, "<a/><b/>");
  const cutAfterInner = outer.subarray(0, outer.indexOf("PK\x05\x06") + 22);
  for (const bytes of [cutAfterInner, join(zip([A]).subarray(0, -5), zip([B])), join(zip([A]), "more")]) {
    assert.match((await read(bytes)).error.reason, /^<input>: the zip data is corrupt: it doesn't end with its index/);
  }
});

test("listFolder finds a zip file with a prefix, and text that only starts like a script stays text", async () => {
  await withFolder({ "a.zip": join("MZ\0", zip([A])), "b.zip": "Not found" }, async (folder) => {
    const { text, warnings } = await readWell(folder);
    assert.deepEqual([text, warnings], ["<a/>", [`${folder}: left out, as not XML: ${folder}/b.zip`]]);
  });
  assert.equal((await readWell(join("#!text\n<a/>"))).text, "#!text\n<a/>");
});

test("readZip finds each member by its own name", async () => {
  const unicodePath = (raw, name) => join(u16(0x7075, 5 + join(name).length), [1], u32(crc32(raw)), name);
  const members = {
    "März.xml": { name: Buffer.from("M\x84rz.xml", "latin1") },
    "été.xml": { name: "été.xml" },
    "東京.xml": { name: "__.xml", extra: unicodePath("__.xml", "東京.xml") },
    "renamed.xml": { name: "renamed.xml", extra: unicodePath("old.xml", "old.xml") },
    "line\n- break.xml": { name: "line\n- break.xml" },
    "line_- break.xml": { name: "line_- break.xml" },
    "ERROR: [1].xml": { name: "ERROR: [1].xml" },
  };
  const archive = zip(Object.values(members).map((member, index) => ({ ...member, data: `<m${index}/>` })));
  for (const [index, member] of Object.keys(members).entries()) {
    assert.deepEqual((await readWell(archive, { member })).texts, { [`<input>/${member}`]: `<m${index}/>` });
  }
  assert.match((await read(archive, { member: "x" })).error.notes[0], /, "line\\n- break.xml", line_- break.xml,/);
});

test("readZip leaves links out, and reads both members of one name", async () => {
  const link = { name: "latest.xml", data: "a.xml", mode: 0o120777 };
  const piped = { name: "-", data: "<piped/>", mode: 0o010600 };
  const { text, warnings } = await readWell(zip([A, link, { name: "folder.xml/" }, { ...A, data: "<new/>" }, piped]));
  assert.equal(text, "<a/><new/><piped/>");
  assert.deepEqual(warnings, [
    "<input>: left out, as links: latest.xml",
    "<input>: several members have one name, and each is read: a.xml",
  ]);
});

test("readZip holds a member to its checksum, even one that doesn't look like XML", async () => {
  for (const method of [0, 8]) {
    for (const member of [A, { name: "data", data: `?${noisyXml(2000)}` }]) {
      assert.match((await read(zip([{ ...member, method, crc: 1 }]))).error.reason, /the zip data is corrupt/);
    }
  }
  assert.match((await read(zip([{ ...A, method: 97 }]))).error.reason, /packed by method 97/);
});

test("packingOf doesn't take a zip file that says ustar for tar", async () => {
  const data = `<a>${" ".repeat(219)}ustar ${" ".repeat(300)}</a>`;
  const archive = zip([{ name: "a.xml", data, method: 0 }]);
  assert.equal(archive.indexOf("ustar"), 257);
  assert.equal((await readWell(archive)).text, data);
});

test("unpack names a damaged archive once, whatever it is called", async () => {
  const damaged = join("PK\x03\x04", "x".repeat(40));
  for (const name of ["th", "the zip data is corrupt", "x"]) {
    assert.match(
      (await read(new File([damaged], name))).error.reason,
      new RegExp(`^${name}: the zip data is corrupt: it`),
    );
  }
  const { error } = await read(new File([zip([{ name: "in.zip", data: damaged }])], "out.zip"));
  assert.match(error.reason, /^out.zip\/in.zip: the zip data is corrupt/);
});
