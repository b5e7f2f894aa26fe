import { serveTasks } from "../../../runtime/sink/pool/task.ts";
import { reverse } from "./reverse.ts";

await serveTasks((input, settings, output) => reverse(input, settings, output, true));
