// The kernels of the PostgreSQL sink, in AssemblyScript. `Kernels` in ../kernels.ts documents each.
export { writeLines } from "./lines";
export { screen } from "./screen";

export function heapBase(): usize {
  return __heap_base;
}
