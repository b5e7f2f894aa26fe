// The kernels for columns. They allocate nothing: ../kernels.ts says what each takes, and gives it its memory.
export * from "./casts";
export * from "./copy_lines";
export * from "./csv";
export * from "./decimals";
export * from "./json_cells";
export * from "./parquet_levels";
export * from "./parquet_values";
export * from "./screen";
export { shiftWords } from "./memory";

export function heapStart(): usize {
  return __heap_base;
}
