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
import "./runtime/platform/html_packages_imported.ts";

export { recipes } from "./recipes/mod.ts";
export type { ErrorCode } from "./runtime/base/error_codes.ts";
export { InputError, RecordError, SinkError, UsageError, XmladleError } from "./runtime/base/errors.ts";
export {
  defineRecipe,
  defineTransform,
  type FieldSpec,
  type LoadOptions,
  type Recipe,
  type RecordOf,
  type RuleFunction,
  type Transform,
} from "./runtime/recipe/mod.ts";
export { loadRecipe } from "./runtime/run/load.ts";
export { parse, RecipeStream, records, run } from "./runtime/run/library.ts";
export type { Progress, ReadOptions, Report, RunOptions, Shard } from "./runtime/run/run.ts";
export { toXml, type ToXmlOptions } from "./runtime/sink/formats/to_xml.ts";
export type { Input } from "./runtime/source/source.ts";
/** What the options of a rule made by `defineTransform` are built from. */
export * as option from "./runtime/spec/public_option.ts";
export type { Value, XmlRecord } from "./runtime/base/value.ts";
