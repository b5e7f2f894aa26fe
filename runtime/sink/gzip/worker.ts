/** A worker that compresses pieces of `.gz` outputs. */
import { serveTasks } from "../pool/task.ts";
import { deflatePiece } from "./deflate.ts";

await serveTasks(deflatePiece);
