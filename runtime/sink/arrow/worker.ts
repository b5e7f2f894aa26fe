/** A worker that encodes record batches. */
import { serveTasks } from "../pool/task.ts";
import { encodeGroup } from "./buffers.ts";

await serveTasks(encodeGroup);
