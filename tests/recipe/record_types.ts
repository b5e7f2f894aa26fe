/** Never run: record_types_test.ts has the compiler check it. */
import {
  defineRecipe,
  defineTransform,
  option,
  parse,
  type Recipe,
  type recipes,
  type RecordOf,
  type XmlRecord,
} from "../../mod.ts";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
function same<A, B>(_: Same<A, B>): void {}

const fields = {
  id: { path: "@id", type: "int", required: true },
  title: "title",
  lang: { path: "@lang", default: "en" },
  at: { path: "at", type: "datetime" },
  gift: { path: "gift", type: "exists" },
  sizes: { path: "size", type: "float", list: true },
  items: { path: "item", list: true, fields: { sku: "@sku" } },
} as const;

interface Order {
  id: number | bigint;
  title: string | null;
  lang: string;
  at: string | null;
  gift: boolean;
  sizes: (number | null)[];
  items: { sku: string | null }[];
}

const plain = defineRecipe({ select: "order", fields });
same<RecordOf<typeof plain>, Order>(true);

const inline = parse("", { fields: { n: { path: "@n", type: "bool" } } });
same<typeof inline, { n: boolean | null }[]>(true);

const filtered = defineRecipe({ fields, rules: [{ filter: { id: 1 } }] });
same<RecordOf<typeof filtered>, Order>(true);

const renamed = defineRecipe({ fields, rules: [{ rename: { id: "key" } }] });
same<RecordOf<typeof renamed>, XmlRecord>(true);

const mapped = defineRecipe({
  fields: { tags: { path: "tag", list: true } },
  rules: [(record) => {
    same<typeof record, { tags: string[] }>(true);
    return Promise.resolve(record.tags.length > 0 ? [{ count: record.tags.length }] : null);
  }],
});
same<RecordOf<typeof mapped>, { count: number }>(true);

const whole = defineRecipe({ select: "a" });
same<RecordOf<typeof whole>, XmlRecord>(true);
same<RecordOf<typeof recipes.feed>, XmlRecord>(true);

const passedOn = defineRecipe({ fields, rules: [{ trim: "title" }, (record) => record] });
same<RecordOf<typeof passedOn>, XmlRecord>(true);

const repeat = defineTransform({
  name: "repeat",
  summary: "Repeats a record.",
  options: option.map({
    times: option.optional("How often.", option.integer(), 2),
    key: option.optional("Where to count.", option.choice("key", ["a", "b"])),
  }),
  examples: [],
  create(options) {
    same<typeof options, { times: number; key: "a" | "b" | undefined }>(true);
    return (record) => Array(options.times).fill(record);
  },
});

export const all: Recipe[] = [plain, mapped, whole, defineRecipe({ rules: [repeat.with({ times: 3 })] })];

// @ts-expect-error: no such type
defineRecipe({ fields: { a: { path: "a", type: "integer" } } });
// @ts-expect-error: no such key
defineRecipe({ selct: "a" });
