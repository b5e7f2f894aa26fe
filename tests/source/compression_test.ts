import assert from "node:assert/strict";
import { test } from "node:test";
import { concat } from "../../runtime/base/bytes.ts";
import { bytesOf, COMPRESSORS, noisyXml, read, readWell, trickle, withoutWorkers } from "./fixtures.ts";

const XML = "<d><r>é1</r><r>ß2</r></d>";

for (const [format, compress] of Object.entries(COMPRESSORS)) {
  test(`unpack reads every stream of concatenated ${format}, however it arrives`, async () => {
    const bytes = bytesOf(XML);
    const joined = concat(
      await Promise.all([bytes.slice(0, 7), "", bytes.slice(7)].map(compress)),
    );
    assert.equal((await readWell(joined)).text, XML);
    assert.equal((await readWell(trickle(joined, 1), { jobs: 2 })).text, XML);
  });

  test(`unpack reads ${format} that is larger than its buffers`, async () => {
    const xml = noisyXml(700_000) + " ".repeat(6_000_000);
    assert.ok(
      (await readWell(trickle(await compress(xml), 100_000), { jobs: 2 }))
        .text === xml,
    );
  });

  test(`unpack fails on ${format} that is cut off, altered or followed by something else`, async () => {
    const whole = await compress(XML);
    for (const length of [8, whole.length >> 1, whole.length - 1]) {
      const { error } = await read(whole.slice(0, length), { mode: "repair" });
      assert.deepEqual([error.name, error.reason], [
        "InputError",
        `the ${format} data is cut off`,
      ]);
    }
    for (
      const damaged of [
        whole.with(-4, whole.at(-4) ^ 0x55),
        concat([whole, bytesOf("<d>more of it</d>")]),
      ]
    ) {
      assert.match(
        (await read(damaged)).error.message,
        new RegExp(`^the ${format} data is corrupt`),
      );
    }
  });

  test(`unpack reads ${format} where no worker can start`, async () => {
    const packed = await compress(XML);
    assert.equal(
      (await withoutWorkers(() => readWell(trickle(packed, 10), { jobs: 2 })))
        .text,
      XML,
    );
  });
}

test("unpack reads the streams behind padding", async () => {
  for (
    const compress of Object.values(COMPRESSORS)
  ) {
    const padded = concat([
      await compress("<d>"),
      new Uint8Array(8),
      await compress("</d>"),
      new Uint8Array(8),
    ]);
    for (const size of [1, 1000]) {
      assert.equal(
        (await readWell(trickle(padded, size))).text,
        "<d></d>",
      );
    }
  }
});

test("unpack reads zstd that starts with a skippable frame", async () => {
  const skippable = Uint8Array.of(0x50, 0x2a, 0x4d, 0x18, 1, 0, 0, 0, 0);
  assert.equal(
    (await readWell(concat([skippable, COMPRESSORS.zstd(XML)]))).text,
    XML,
  );
});

test("readZstd tells a window that is too large from damage", async () => {
  // A frame with a window of 2 GiB, no stated size, and one raw block.
  const frame = concat([Uint8Array.of(0x28, 0xb5, 0x2f, 0xfd, 0, 21 << 3, 4 << 3 | 1, 0, 0), bytesOf("<d/>")]);
  assert.equal((await read(frame)).error.reason, "the zstd data is packed with a window of over 1 GiB");
  assert.equal((await readWell(frame.with(5, 0))).text, "<d/>");
});

test("unpack takes off several layers, but not without end", async () => {
  let packed = bytesOf(XML);
  for (let layers = 0; layers < 8; layers++) packed = COMPRESSORS.gzip(packed);
  assert.equal((await readWell(packed)).text, XML);
  assert.match(
    (await read(COMPRESSORS.gzip(packed))).error.message,
    /packed more than 8 times over/,
  );
});
