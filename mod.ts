/**
 * Typed records out of XML of any size. A recipe says which elements are records, how to map them and where they go.
 *
 * ```ts
 * import { recipes, records } from "./mod.ts";
 *
 * for await (const post of records(recipes.stackexchange, "Posts.xml")) console.log(post.Id, post.Tags);
 * ```
 *
 * @module
 */
export { recipes } from "./recipes/mod.ts";
export { InputError, RecordError, SinkError, UsageError, XmladleError } from "./runtime/errors.ts";
export {
  defineRecipe,
  defineTransform,
  type FieldSpec,
  type LoadOptions,
  loadRecipe,
  option,
  type Recipe,
  type RecordOf,
  type RuleFunction,
  type Transform,
} from "./runtime/recipe/mod.ts";
export { parse, RecipeStream, records, run } from "./runtime/run/library.ts";
export type { Progress, ReadOptions, Report, RunOptions, Shard } from "./runtime/run/run.ts";
export { toXml, type ToXmlOptions } from "./runtime/sink/to_xml.ts";
export type { Input } from "./runtime/source/source.ts";
export type { Value, XmlRecord } from "./runtime/value.ts";
