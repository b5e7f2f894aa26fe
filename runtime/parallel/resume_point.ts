/** Where a stopped run takes up its reading again. Checkpoints store this, so its keys must stay. */
import type { IdRange } from "../base/ids.ts";
import type { CountsMark } from "../read/counts.ts";
import type { Cut } from "./cuts.ts";
import type { Seek } from "./feed.ts";

/** A place from which a run can be read again, with the counts at the start of that document. */
export interface ResumePoint extends CountsMark {
  /** The index of the part among the run's parts. */
  part: number;
  /** The index of the document in that part. An archive has several. */
  member: number;
  /** Where the part starts, if that is inside a file. */
  start?: Seek;
  /** The ids for `generate-id()` that the documents before this one have left unused. */
  ids?: IdRange;
  /** A later place in the document. It only saves time, so a release that can't use it may drop it. */
  cut?: Cut & Partial<CountsMark>;
}
