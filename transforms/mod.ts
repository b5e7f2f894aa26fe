/** Every built-in rule, in the order of the reference. A new rule is one file and its entry here. */
import type { Transform } from "../runtime/recipe/transform.ts";
import { coerce } from "./coerce.ts";
import { promote } from "./promote.ts";
import { rename } from "./rename.ts";
import { split } from "./split.ts";

export const transforms: Transform[] = [rename, promote, coerce, split];
