/** The recipe language: loading, checking and types. */
export { checkRecipe } from "./check.ts";
export type { LoadOptions } from "./load.ts";
export { withOverrides } from "./overrides.ts";
export { defineRecipe, type FieldSpec, type Recipe, type RecordOf } from "./recipe.ts";
export type { RuleFunction } from "../rules/rule.ts";
export { defineTransform, type Transform } from "../rules/transform.ts";
