/** A template filled in for each record, and a line break. Keeps no record. */
import { quote } from "../../base/errors.ts";
import { parseTemplate } from "../../base/template.ts";
import type { Value } from "../../base/value.ts";
import { writeEach } from "../core/batches.ts";
import { inField, textOf } from "../core/cells.ts";
import type { PrepareFormat } from "../core/file_format.ts";
import { checkKeys, templateValue } from "../core/template.ts";

export const prepare: PrepareFormat = (spec, context) => {
  const text = spec.template as string;
  // A YAML block already ends in a line break.
  const template = parseTemplate(text.endsWith("\n") ? text : `${text}\n`);
  checkKeys(template.keys, "the template", context);
  let neverSeen: Set<string> | undefined;
  return {
    open: ({ output }) => ({
      write: (batch) =>
        writeEach(batch, context, output, (record) =>
          template.fill((key) => {
            const value = templateValue(record, key);
            neverSeen ??= new Set(template.keys);
            if (value !== undefined) neverSeen.delete(key);
            try {
              return plain(value ?? null);
            } catch (error) {
              throw inField(key, error);
            }
          })),
      finish() {},
    }),
    report() {
      if (context.resume?.state !== undefined) return;
      for (const key of neverSeen ?? []) context.warn(`no record had the key ${quote(key)} that the template asks for`);
    },
  };
};

function plain(value: Value): string {
  return value === null ? "" : textOf(value);
}
