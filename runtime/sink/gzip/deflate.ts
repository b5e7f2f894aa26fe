/** Compresses one piece of a gzip member. */
import { constants, deflateRawSync } from "node:zlib";
import type { Encode } from "../pool/task.ts";

/** The result ends on a byte and refers to no earlier piece, so that pieces can be joined. */
export const deflatePiece: Encode<null> = (input, _settings, output) => {
  output.write(deflateRawSync(input, { finishFlush: constants.Z_SYNC_FLUSH, chunkSize: 128 * 1024 }));
};
