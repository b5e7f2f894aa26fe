// The kernels, in AssemblyScript. `Kernels` in ../interface.ts documents each.
export { setRegions } from "./regions";
export { lex } from "./lexer";
export { findForbidden, validUtf8 } from "./characters";
export { countLines } from "./lines";
export { countStartTags } from "./start_tags";
export { linesToArray } from "./lines_to_array";

export { allocate, allocateIn, cacheArena, clearArena, emptyBuffer, programArena, swapArena, useArena } from "./memory";
export { addToTable, forgetKeys, internKey, keyCount, pinKeys } from "./keys";
export { needsExactParse, readJson } from "./read_json";
export { appendJson, escapeJson } from "./write_json";

export { counters, currentTagFrom, cursors, elements, pushCursor, setTag, takeLeastDepth } from "./open_elements";
export { addToStore, hidden, hide, openStores, storeOf } from "./ancestors";
export { captures, reading, setOpenCaptures } from "./captures";
export { takeForeignMatch } from "./paths";
export { addOutputSize, appendLines, emptyRecords, forgetColumns, newRecordBuffer, padColumns } from "./record_buffers";
export { finishCapture, tableOrder, watchRepeats } from "./records";
export { addText, beginProgram, closeAll, closeElement, openBare, openElement, renewNames, runTape } from "./tape";
export { addNameCount, getLastId, setLastId } from "./identity";
export { setNilName } from "./name_tests";
export { countedPaths, watchUnmapped } from "./unmapped";
