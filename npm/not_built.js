/** The entry points import this in the place of the built modules, until the build has written npm/package.json. */
import error from "./not_built_error.cjs";

function fail() {
  throw error;
}

const missing = fail();

// A missing name would fail the import before this module runs. So here is every name that any entry point exports.
export {
  missing as Builder,
  missing as collectFiles,
  missing as default,
  missing as defaults,
  missing as defineRecipe,
  missing as defineTransform,
  missing as ElasticIndexer,
  missing as FilterTransformer,
  missing as Generators,
  missing as handleMessage,
  missing as InputError,
  missing as JsonTransformer,
  missing as loadRecipe,
  missing as log,
  missing as logger,
  missing as option,
  missing as parse,
  missing as Parser,
  missing as parseString,
  missing as parseStringPromise,
  missing as processors,
  missing as recipes,
  missing as RecipeStream,
  missing as RecordError,
  missing as records,
  missing as resolveIndexOptions,
  missing as resolveParseOptions,
  missing as run,
  missing as SimplifyUniqueTransformer,
  missing as SinkError,
  missing as toJson,
  missing as toXml,
  missing as UsageError,
  missing as ValidationError,
  missing as Xml2JsonlProcessor,
  missing as XmladleError,
};
