/** A worker that encodes and compresses row groups. */
import { serveTasks } from "../pool/task.ts";
import { encodeGroup } from "./leaves.ts";

await serveTasks(encodeGroup);
