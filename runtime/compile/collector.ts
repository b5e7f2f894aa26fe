import type { Origin } from "../sink/sink.ts";
import { type Piece, RECORD_OVERHEAD, type Records, sizeOfPiece } from "./pieces.ts";

/** Collects the pieces of one chunk. Consecutive records of a kind make one piece, whose JSON lies in the output. */
export class Collector {
  readonly pieces: Piece[] = [];
  /** Whether every record needs its position. */
  readonly needsOrigins: boolean;
  /** About how many bytes the pieces take. */
  size = 0;
  readonly #source: string;
  /** Where each piece of records starts in the output, and where the last ends. */
  readonly #starts: number[] = [];
  #end = 0;
  /** The last piece, if more records may join it. */
  #open: Records | undefined;

  constructor(source: string, needsOrigins: boolean) {
    this.#source = source;
    this.needsOrigins = needsOrigins;
  }

  add(piece: Piece): void {
    this.pieces.push(piece);
    this.size += sizeOfPiece(piece);
    this.#open = undefined;
  }

  /** Counts records that lie between two places in the output, and gives the piece they have joined. */
  addRecords(count: number, start: number, end: number, table: number, name: string, rulesDone: number): Records {
    let records = this.#open;
    if (!records || records.table !== table || records.rulesDone !== rulesDone || records.name !== name) {
      const source = this.#source;
      records = {
        kind: "records",
        table,
        name,
        source,
        length: 0,
        needsExactParse: false,
        rulesDone,
        points: [],
        xml: [],
      };
      this.pieces.push(this.#open = records);
      this.#starts.push(start);
    }
    records.length += count;
    this.size += end - start + count * RECORD_OVERHEAD;
    this.#end = end;
    return records;
  }

  addOrigin(records: Records, { line, column, offset, xml }: Origin): void {
    records.points.push(line, column, offset);
    if (xml === undefined) return;
    records.xml.push(xml);
    this.size += xml.length;
  }

  finish(output: Uint8Array, needsExactParse: boolean): Piece[] {
    let index = 0;
    for (const piece of this.pieces) {
      if (piece.kind !== "records") continue;
      piece.json = output.subarray(this.#starts[index], this.#starts[++index] ?? this.#end);
      piece.needsExactParse = needsExactParse;
    }
    return this.pieces;
  }
}
