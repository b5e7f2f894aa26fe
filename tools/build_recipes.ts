import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { readYaml } from "../runtime/recipe/yaml.ts";
const all = Object.fromEntries(
  readdirSync("recipes").filter((n) => n.endsWith(".yaml")).map((
    name,
  ) => [name.slice(0, -5), readYaml({ name, text: readFileSync(`recipes/${name}`, "utf8") })]),
);
writeFileSync(
  "recipes/recipes.generated.ts",
  `// deno-lint-ignore-file\nexport const yamlRecipes: any = ${JSON.stringify(all)};\n`,
);
