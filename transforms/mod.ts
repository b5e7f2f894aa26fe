/** Every built-in rule, in the order of the reference. A new rule is one file and its entry here. */
import type { Transform } from "../runtime/rules/transform.ts";
import { keyCase } from "./case.ts";
import { coerce } from "./coerce.ts";
import { defaults } from "./default.ts";
import { deleteKeys } from "./delete.ts";
import { drop } from "./drop.ts";
import { explode } from "./explode.ts";
import { filter } from "./filter.ts";
import { flatten } from "./flatten.ts";
import { join } from "./join.ts";
import { keep } from "./keep.ts";
import { list } from "./list.ts";
import { lookup } from "./lookup.ts";
import { markup } from "./markup.ts";
import { promote } from "./promote.ts";
import { rename } from "./rename.ts";
import { replace } from "./replace.ts";
import { resolve } from "./resolve.ts";
import { set } from "./set.ts";
import { split } from "./split.ts";
import { trim } from "./trim.ts";
import { wikitext } from "./wikitext.ts";

export const transforms: Transform[] = [
  rename,
  promote,
  coerce,
  deleteKeys,
  keep,
  flatten,
  list,
  split,
  join,
  filter,
  drop,
  defaults,
  set,
  trim,
  replace,
  lookup,
  explode,
  keyCase,
  markup,
  resolve,
  wikitext,
];
