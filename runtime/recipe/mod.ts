/** The recipe language: loading, checking and types. */
export { checkRecipe } from "./check.ts";
export { isRecipeArgument, type LoadOptions, loadRecipe, reopenRecipe } from "./load.ts";
export { withOverrides } from "./overrides.ts";
/** What the options of a rule made by `defineTransform` are built from. */
export * as option from "./public_option.ts";
export { defineRecipe, type FieldSpec, type Recipe, type RecordOf, type RuleFunction } from "./recipe.ts";
export { defineTransform, type Transform } from "./transform.ts";
