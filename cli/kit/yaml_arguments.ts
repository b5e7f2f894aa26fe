/** The options whose values are YAML. Their errors show the argument, with the wrong part underlined. */
import { isPlainObject } from "../../runtime/base/describe.ts";
import { quote } from "../../runtime/base/errors.ts";
import { keysOf } from "../../runtime/base/value.ts";
import { fillVariables } from "../../runtime/recipe/variables.ts";
import { readYamlValue } from "../../runtime/recipe/yaml.ts";
import { setMark, type Span } from "../../runtime/spec/marks.ts";
import { Place, problemAt, throwProblems } from "../../runtime/spec/place.ts";

const RULE_HINT = "write a rule's name, a colon, a space and its options, as in -r 'filter: {ns: 0}'";

function wholeOf(name: string, text: string): Span {
  return { file: { name, text }, start: 0, end: text.length };
}

/** The values of `--rule`, with their variables filled as a recipe's are. */
export function readRules(texts: string[], variables: Record<string, string>): unknown[] {
  const rules: unknown[] = [];
  for (const [index, text] of texts.entries()) {
    const span = wholeOf(texts.length > 1 ? `--rule[${index + 1}]` : "--rule", text);
    const rule = readYamlValue(span.file);
    // Without a space after its colon, a rule's name runs on into its options.
    if (!isPlainObject(rule) || keysOf(rule).length === 0 || keysOf(rule)[0].includes(":")) {
      throw problemAt(span, "expected one rule", RULE_HINT);
    }
    if (keysOf(rule).length > 1) throw problemAt(span, "expected one rule", "give each rule its own --rule");
    rules.push(rule);
    setMark(rules, index, { value: span });
  }
  const root = new Place({ rules });
  checkColons(root);
  const filled = fillVariables(root.child("rules"), variables);
  throwProblems(root.problems);
  return filled as unknown[];
}

/** A map or a list that `--with` gives. */
export function readOptionValue(key: string, text: string): unknown {
  const root = new Place(readYamlValue({ name: `--with ${key}`, text }));
  checkColons(root);
  throwProblems(root.problems);
  return root.value;
}

/** YAML reads `{ns:0}` as the key `ns:0` with no value. A filter would then drop every record and say nothing. */
function checkColons(place: Place): void {
  const { value } = place;
  for (const key of Array.isArray(value) ? value.keys() : isPlainObject(value) ? keysOf(value) : []) {
    const child = place.child(key);
    if (child.value === null && child.spelling === key && key.includes(":")) {
      child.report(`the key ${quote(key)} has no value`, "put a space after the colon", "key");
    }
    checkColons(child);
  }
}
