/** A recipe's columns with every kind of nesting, and seeded records for them. */
import { checkRecipe } from "../../../runtime/recipe/check.ts";
import { valuesOf } from "../../columns/values.ts";

const of = (type, more = {}) => ({ path: "a", type, ...more });

/** Without a `scale` the rows wait in a spool. */
export function nestedColumns(scale = undefined) {
  const part = { path: "a", list: true, fields: { n: of("int"), words: of("string", { list: true }) } };
  const item = { 'na"me': "a", price: of("decimal", { scale }), on: of("date"), parts: part };
  const fields = {
    id: of("int"),
    buyer: {
      path: "a",
      fields: { at: of("datetime"), geo: { path: "a", fields: { x: of("float"), ok: of("bool") } } },
    },
    items: { path: "a", list: true, fields: item },
    tags: { path: "a", key: "@k" },
    groups: { ...part, key: "@k" },
    text: "a",
  };
  return checkRecipe({ fields }).tables[0].columns;
}

/** Every node is sometimes null, and every list and map sometimes empty. */
export function nestedRecords(count) {
  const { random, some, string, int, float, bool, date, datetime } = valuesOf(5);
  const maybe = (make) => random(7) === 0 ? null : make();
  const list = (make) => maybe(() => some(3, () => maybe(make)));
  // Deno's JSON.parse, which reads DuckDB's results, may take the key "k\n" for an earlier "k\\".
  const key = () => `k${string().replaceAll("\\", "/")}`;
  const map = (make) => maybe(() => Object.fromEntries(some(3, () => [key(), make()])));
  const part = () => ({ n: maybe(int), words: list(string) });
  const time = () => `${datetime().slice(0, 19)}.${String(random(1e6)).padStart(6, "0")}Z`;
  const price = () => `${random(2) ? "-" : ""}${1 + random(1e6)}.${random(10)}0`;
  return Array.from({ length: count }, (_, id) => ({
    id,
    // Keys may come in any order.
    buyer: maybe(() => ({ geo: maybe(() => ({ ok: maybe(bool), x: maybe(() => Number(float())) })), at: maybe(time) })),
    items: list(() => ({ 'na"me': maybe(string), price: maybe(price), on: maybe(date), parts: list(part) })),
    tags: map(() => maybe(string)),
    groups: map(() => list(part)),
    text: "é".repeat(random(2000)),
  }));
}
