/** The rule `resolve`, which applies `xml:base` to a URL or to the links in HTML. */
import { ValueError } from "../runtime/base/errors.ts";
import { isObject, type Value, type XmlRecord } from "../runtime/base/value.ts";
import { byKeyPath, changesAt } from "../runtime/rules/key_path.ts";
import type { ValueStep } from "../runtime/rules/rule.ts";
import { defineTransform } from "../runtime/rules/transform.ts";
import { choice, refine } from "../runtime/spec/option.ts";

const RESOLVERS: Record<string, (base: string, text: string) => string> = { url: resolveUrl, html: resolveLinks };

export const resolve = defineTransform({
  name: "resolve",
  summary: "Resolves a relative `url`, or the links in `html`, as `xml:base` asks.",
  details: "The key must hold an object with a `base` and a `value`, and the resolved value takes that object's " +
    "place. `base` is a URL, or a list of URLs with the outermost first, of which each is resolved against " +
    "those before it. Nothing is escaped or respelt. In HTML, the quoted `href`, `src`, `poster` and `cite` " +
    "of each tag are resolved.",
  options: byKeyPath(refine(choice("form", Object.keys(RESOLVERS)), (form) => stepOf(RESOLVERS[form]))),
  examples: [
    {
      options: { link: "url" },
      input: { link: { base: ["https://example.org/a/", "b/c"], value: "../soup" } },
      output: { link: "https://example.org/a/soup" },
    },
    {
      options: { body: "html" },
      input: { body: { base: "/a/", value: "<img src='pot.png'>" } },
      output: { body: "<img src='/a/pot.png'>" },
    },
  ],
  create: changesAt,
});

function stepOf(resolver: (base: string, text: string) => string): ValueStep {
  function run(found: Value): Value {
    if (found === null) return null;
    if (Array.isArray(found)) return found.map(run);
    const { base, value, ...others }: XmlRecord = isObject(found) ? found : {};
    const bases = [base ?? []].flat();
    const isText = (item: unknown): boolean => typeof item === "string";
    if (!(value === null || isText(value)) || !bases.every(isText) || Object.keys(others).length > 0) {
      throw new ValueError('expected an object with text under "base" and "value", and no other key');
    }
    const whole = (bases as string[]).reduce(resolveUrl, "");
    return value === null ? null : resolver(whole, value as string);
  }
  return { run, column: ({ name, list }) => ({ name, type: "string", list }) };
}

/** The scheme, authority, path, query and fragment, each with its delimiter. */
const URL_PARTS = /^([a-z][a-z\d+.-]*:)?(\/\/[^/?#]*)?([^?#]*)(\?[^#]*)?([^]*)/i;

/** By RFC 3986. `URL` would respell hosts and escape letters, and refuses a base that is relative itself. */
function resolveUrl(base: string, written: string): string {
  const reference = written.trim();
  const [, scheme, authority, path, query, fragment] = URL_PARTS.exec(reference)!;
  if (scheme || !base) return reference;
  const [, baseScheme = "", baseAuthority = "", basePath, baseQuery = ""] = URL_PARTS.exec(base)!;
  if (authority) return baseScheme + reference;
  if (!path) return baseScheme + baseAuthority + basePath + (query ?? baseQuery) + fragment;
  const folder = basePath.slice(0, basePath.lastIndexOf("/") + 1) || (baseAuthority && "/");
  const merged = path.startsWith("/") ? path : folder + path;
  return baseScheme + baseAuthority + withoutDots(merged) + (query ?? "") + fragment;
}

/** A relative path keeps its dots, since what they lead out of isn't known. */
function withoutDots(path: string): string {
  if (!path.startsWith("/")) return path;
  const kept: string[] = [];
  for (const segment of path.slice(1).replace(/(?<=^|\/)\.\.?$/, "$&/").split("/")) {
    if (segment === "..") kept.pop();
    else if (segment !== ".") kept.push(segment);
  }
  return `/${kept.join("/")}`;
}

const TAG = /<[a-z](?:[^<>"']|"[^"<]*"|'[^'<]*')*>/gi;
const ATTRIBUTE = /(?<=\s)([^\s="']+)(\s*=\s*)(["'])([^]*?)\3/g;

function resolveLinks(base: string, html: string): string {
  if (!base) return html;
  const escaped = base.replaceAll("&", "&amp;").replaceAll('"', "%22").replaceAll("'", "%27");
  const resolveOne = (whole: string, name: string, equals: string, quote: string, url: string): string =>
    /^(href|src|poster|cite)$/i.test(name) ? name + equals + quote + resolveUrl(escaped, url) + quote : whole;
  return html.replace(TAG, (tag) => tag.replace(ATTRIBUTE, resolveOne));
}
