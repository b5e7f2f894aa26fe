/**
 * When standard output is a pipe that doesn't block, Deno fails a write with EAGAIN after passing on an unknown part of
 * it. Trying again would double that part, so the pipe is made to block, as Node does with its own.
 */
import { deno } from "./deno.ts";
import { fstatSync } from "./file_system.ts";
import { builtin } from "./system.ts";

/** A pipe takes this much whole or not at all. */
const ATOMIC_BYTES = deno?.build.os === "linux" ? 4096 : 512;
const NEWLINE = 10;

interface Handle {
  setBlocking?(blocking: boolean): void;
}

let pipe: Handle | undefined;

function openPipe(): Handle {
  const stats = fstatSync(1);
  if (!stats.isFIFO() && !stats.isSocket()) return {};
  const socket = new (builtin("node:net").Socket)({ fd: 1, readable: false }).unref();
  return (socket as { _handle?: Handle })._handle ?? {};
}

/** Prepares a write, and says whether it may be tried again after EAGAIN. */
export function prepareWrite(fd: number, bytes: Uint8Array): boolean {
  if (fd !== 1 || !deno || deno.build.os === "windows") return true;
  // Deno buffers only what follows the last line break. Sparing these writes keeps `node:net` out of a small run.
  if (bytes.length <= ATOMIC_BYTES && bytes.at(-1) === NEWLINE) return true;
  // Each time, since any process that shares the pipe can change it back.
  (pipe ??= openPipe()).setBlocking?.(true);
  return false;
}
