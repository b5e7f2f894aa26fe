// The SIMD kernels, in AssemblyScript. `Kernels` in ../workspace.ts documents each.
export { setRegions } from "./regions";
export { lex } from "./lexer";
export { findLastTag } from "./names";
export { findForbidden, validUtf8 } from "./characters";
export { countLines } from "./lines";
export { isBlankText, writeAttributes, writeBytes, writeText, writeValue } from "./json";
export { linesToArray } from "./lines_to_array";
export { stamp } from "./stencils";
export { escapeJson } from "./text";
