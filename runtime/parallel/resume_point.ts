/** Where a stopped run takes up its reading again. Checkpoints store this, so its keys must stay. */
import type { Cut } from "./cuts.ts";
import type { Seek } from "./feed.ts";

/** A place from which a run can be read again, with the counts there. */
export interface ResumePoint {
  /** Among the run's parts. */
  part: number;
  /** Among the documents in that part, as an archive has several. */
  member: number;
  /** Where the part starts, if that is inside a file. */
  start?: Seek;
  /** At the document's start. */
  events: number;
  bytes: number;
  sources: number;
  /** A later place in the document. It only saves time, so a release that can't use it may drop it. */
  cut?: Cut & { events: number; bytes: number };
}
