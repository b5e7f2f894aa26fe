/** Makes packed inputs without outside programs, and reads inputs back. */
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import process from "node:process";
import { gzipSync, zstdCompressSync } from "node:zlib";
import SevenZip from "7z-wasm";
import { concat } from "../../runtime/base/bytes.ts";
import { openSources } from "../../runtime/source/mod.ts";

export const bytesOf = (data) => typeof data === "string" ? new TextEncoder().encode(data) : new Uint8Array(data);
export const textOf = (bytes) => new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);

/** An archive or compressed file of `files`, by name. */
export async function pack(type, files, ...switches) {
  const { exitCode } = process;
  const program = await SevenZip({ print() {} });
  program.FS.mkdirTree("/in");
  program.FS.chdir("/in");
  for (const [name, data] of Object.entries(files)) {
    program.FS.mkdirTree(dirname(`/in/${name}`));
    program.FS.writeFile(name, bytesOf(data));
  }
  program.callMain(["a", `-t${type}`, ...switches, "/out.packed", "*"]);
  process.exitCode = exitCode ?? 0;
  return program.FS.readFile("/out.packed");
}

export const COMPRESSORS = {
  gzip: (data) => bytesOf(gzipSync(bytesOf(data))),
  bzip2: (data) => pack("bzip2", { data }, "-mx1"),
  xz: (data) => pack("xz", { data }, "-mx1"),
  zstd: (data) =>
    bytesOf(
      zstdCompressSync(bytesOf(data), {
        params: { 201: 1 /* with a checksum */ },
      }),
    ),
};

/** A seeded generator of whole numbers below `limit`. */
export function randomOf(seed) {
  return (limit) =>
    Math.floor(
      (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32 * limit,
    );
}

/** A document of about `length` bytes that compresses only to about half. */
export function noisyXml(length, seed = 1) {
  const random = randomOf(seed);
  let xml = "<d>";
  while (xml.length < length) {
    xml += `<r>${random(2 ** 32).toString(36)}${random(2 ** 32).toString(36)}</r>`;
  }
  return `${xml}</d>`;
}

/** A stream that hands out `bytes` in pieces of `size`. */
export function trickle(bytes, size) {
  let at = 0;
  return new ReadableStream({
    pull: (stream) => at < bytes.length ? stream.enqueue(bytes.slice(at, at += size)) : stream.close(),
  });
}

export function open(inputs, settings = {}) {
  return openSources([inputs].flat(), {
    mode: "tolerant",
    jobs: 1,
    warn() {},
    ...settings,
  });
}

/** All that reading gives, up to any error: `texts` by source name, their `text` together, and the `warnings`. */
export async function read(inputs, settings = {}) {
  const result = { texts: {}, text: "", warnings: [] };
  try {
    for await (
      const source of await open(inputs, {
        warn: (message) => result.warnings.push(message),
        ...settings,
      })
    ) {
      const parts = [];
      try {
        for await (const chunk of source.chunks) parts.push(concat([chunk]));
      } finally {
        result.text += result.texts[source.name] = textOf(concat(parts));
      }
    }
  } catch (error) {
    result.error = error;
  }
  return result;
}

/** Like `read`, but throws any error. */
export async function readWell(inputs, settings) {
  const result = await read(inputs, settings);
  if (result.error) throw result.error;
  return result;
}

/** Calls `use` with a new folder that holds `files`, and removes it afterwards. */
export async function withFolder(files, use) {
  const folder = mkdtempSync(join(tmpdir(), "xmladle-"));
  try {
    for (const [name, data] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), data);
    }
    return await use(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Calls `use` while `replace(Worker)` stands in for the runtime's `Worker`. */
export async function withWorker(replace, use) {
  const original = globalThis.Worker;
  globalThis.Worker = replace(original);
  try {
    return await use();
  } finally {
    globalThis.Worker = original;
  }
}

export async function withoutWorkers(use) {
  // Until any spare worker has been let go.
  await new Promise((resolve) => setTimeout(resolve, 50));
  class Refused {
    constructor() {
      throw new Error("no workers here");
    }
  }
  return withWorker(() => Refused, use);
}
