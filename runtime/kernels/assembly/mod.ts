// The SIMD kernels, in AssemblyScript. `Kernels` in ../workspace.ts documents each.
export { setRegions } from "./regions";
export { lex } from "./lexer";
export { findForbidden, validUtf8 } from "./characters";
export { countLines } from "./lines";
export { writeAttributes, writeBytes, writeText, writeValue } from "./json";
export { escapeJson } from "./text";
