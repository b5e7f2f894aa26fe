/** Calls the kernels in assembly/, which have a Wasm memory of their own that columns are copied into. */
import type { TextColumn } from "../../columns/batch.ts";
import { compileWasm } from "../../platform/wasm.ts";
import type { Rows } from "../core/layout.ts";
import wasm from "./wasm.generated.ts";

/** Which cells a column takes as they are spelt. */
export interface PlainCells {
  /** The kinds that it takes whatever their text. */
  always?: number;
  /** The kinds that it takes if their text has the `form`. */
  allowed?: number;
  /** From forms.ts, which says what `size` and `scale` mean for each. */
  form?: number;
  size?: number;
  scale?: number;
}

/** A column is passed as four words: the addresses of its tags, offsets and data, and whether lists are arrays in it. */
interface Kernels {
  memory: WebAssembly.Memory;
  heapBase(): number;
  /** Lists the rows that are not plain at `output`, and counts them. The rest are the fields of `PlainCells`. */
  screen(column: number, length: number, output: number, ...plain: number[]): number;
  /** Gives the end of the lines. Unless `firstNumber` is 0, each starts with its number. Tags at 0 stand for nulls. */
  writeLines(columns: number, width: number, length: number, output: number, firstNumber: number): number;
}

const PAGE_BYTES = 65_536;
const COLUMN_BYTES = 16;
/** The kernels read and write 16 bytes at a time, also at the end. */
const SLACK_BYTES = 64;
/** A Wasm memory never shrinks, so one that a huge record has grown beyond this is given up. */
const KEPT_BYTES = 64 * 2 ** 20;
/** A row's number and the tab after it. */
const NUMBER_BYTES = 17;

const module = compileWasm(wasm);
let current: Kernels | undefined;

function dataBytes({ length, columns }: Rows): number {
  return columns.reduce((sum, column) => column ? sum + column.offsets[length] - column.offsets[0] : sum, 0);
}

/** Copies the rows into the memory, with room for `outputBytes` after them. Gives the addresses of both. */
function copyIn(rows: Rows, outputBytes: number, isArray: boolean[] = []): [Kernels, columns: number, output: number] {
  const { length, columns } = rows;
  const kernels = current ?? new WebAssembly.Instance(module).exports as unknown as Kernels;
  const start = Math.ceil(kernels.heapBase() / 4) * 4;
  const end = start + columns.length * (COLUMN_BYTES + 8 * length + 8) + dataBytes(rows) + outputBytes + SLACK_BYTES;
  const missing = end - kernels.memory.buffer.byteLength;
  if (missing > 0) kernels.memory.grow(Math.ceil(missing / PAGE_BYTES));
  current = end <= KEPT_BYTES ? kernels : undefined;

  const [words, bytes] = [new Uint32Array(kernels.memory.buffer), new Uint8Array(kernels.memory.buffer)];
  let top = start + columns.length * COLUMN_BYTES;
  for (const [index, column] of columns.entries()) {
    const entry = (start + index * COLUMN_BYTES) / 4;
    words[entry] = column ? top : 0;
    if (!column) continue;
    const { tags, offsets, data } = column;
    const [offsetsAt, dataAt] = [top + 4 * length, top + 8 * length + 4];
    words.set(tags, top / 4);
    words.set(offsets, offsetsAt / 4);
    bytes.set(data.subarray(offsets[0], offsets[length]), dataAt);
    words[entry + 1] = offsetsAt;
    // This may wrap around, and then wraps back when the kernel adds an offset.
    words[entry + 2] = dataAt - offsets[0];
    words[entry + 3] = Number(isArray[index] ?? false);
    top = dataAt + Math.ceil((offsets[length] - offsets[0]) / 4) * 4;
  }
  return [kernels, start, top];
}

/** The rows whose cells are neither plain nor null. */
export function screen(column: TextColumn, plain: PlainCells): number[] {
  const { always = 0, allowed = 0, form = 0, size = 2 ** 31 - 1, scale = 0 } = plain;
  const { length } = column.tags;
  const [kernels, address, output] = copyIn({ length, columns: [column] }, 4 * length);
  const count = kernels.screen(address, length, output, always, allowed, form, size, scale);
  return Array.from(new Uint32Array(kernels.memory.buffer, output, count));
}

/** The rows as lines of `COPY`, each cell as it is spelt, but for lists in the columns that `isArray` marks. */
export function writeLines(rows: Rows, isArray: boolean[], firstNumber = 0): Uint8Array {
  const { length, columns } = rows;
  const most = 2 * dataBytes(rows) + length * (3 * columns.length + NUMBER_BYTES);
  const [kernels, address, output] = copyIn(rows, most, isArray);
  const end = kernels.writeLines(address, columns.length, length, output, firstNumber) >>> 0;
  return new Uint8Array(kernels.memory.buffer).slice(output, end);
}
