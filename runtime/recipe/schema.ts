/** The JSON Schema of recipes, from the same descriptions that check them. */
import { FORMATS } from "../sink/core/formats.ts";
import { type Schema, text } from "../spec/option.ts";
import { recipeKeys } from "./check.ts";
import { field } from "./fields.ts";
import { ruleSchema } from "./rules.ts";

/** Which options a sink takes depends on its destination, so the schema allows those of every format. */
function sinkSchema(): Schema {
  const options = Object.values(FORMATS).toReversed().flatMap((format) => Object.entries(format.options));
  const properties = {
    to: { description: "A file, a URL, or - for standard output.", ...text().schema },
    format: { description: "Where the destination doesn't show it.", type: "string", examples: Object.keys(FORMATS) },
    ...Object.fromEntries(options.map(([name, option]) => [name, option.schema])),
  };
  return { anyOf: [text().schema, { type: "object", properties, required: ["to"], additionalProperties: false }] };
}

export function recipeSchema(): string {
  const schema = {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "xmladle recipe",
    ...recipeKeys.schema,
    definitions: { field: field.schema, rule: ruleSchema, sink: sinkSchema() },
  };
  return `${JSON.stringify(schema, null, 2)}\n`;
}
