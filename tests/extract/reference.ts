/** What a recipe means, in the plainest way: on a whole document that another parser has read into a tree. */
import { SaxesParser } from "saxes";
import { ValueError } from "../../runtime/base/errors.ts";
import { setKey } from "../../runtime/base/value.ts";
import { AT_RECORD, parseField, parseSelect } from "../../runtime/paths/path.ts";

/** `start` and `end` number the tags in reading order. */
function parseDocument(xml) {
  const document = { children: [], attributes: [], namespaces: {}, start: 0, end: Infinity };
  const parser = new SaxesParser({ defaultXMLVersion: "1.1", forceXMLVersion: true });
  let [open, count] = [document, 0];
  parser.on("opentag", ({ name, attributes: byName }) => {
    const attributes = Object.entries(byName);
    const declared = attributes.filter(([key]) => isDeclaration(key)).map(([key, uri]) => [key.slice(6), uri]);
    const namespaces = { ...open.namespaces, ...Object.fromEntries(declared) };
    open.children.push(open = { name, attributes, namespaces, children: [], parent: open, start: ++count });
  });
  parser.on("closetag", () => {
    open.end = ++count;
    open = open.parent;
  });
  for (const event of ["text", "cdata"]) parser.on(event, (text) => text && open.children.push(text));
  parser.write(xml).close();
  return document;
}

const isDeclaration = (name) => /^xmlns(:|$)/.test(name);
const elementsIn = (node) => node.children.filter((child) => typeof child !== "string");
const withDescendants = (node) => [node, ...elementsIn(node).flatMap(withDescendants)];
const textOf = (node) => typeof node === "string" ? node : node.children.map(textOf).join("");
const ancestorsOf = (node) => node.parent ? [node.parent, ...ancestorsOf(node.parent)] : [];
const positionOf = (node) => elementsIn(node.parent).filter(({ name }) => name === node.name).indexOf(node) + 1;

function objectOf(members) {
  const object = {};
  for (const [key, value] of members) setKey(object, key, value);
  return object;
}

function compact(element, shape) {
  const children = elementsIn(element);
  const hasText = children.length > 0
    ? element.children.some((child) => typeof child === "string" && /[^ \t\r\n]/.test(child))
    : textOf(element) !== "";
  const members = [
    ...element.attributes.filter(([key]) => !isDeclaration(key)).map(([key, value]) => [shape.attributes + key, value]),
    ...children.map((child) => [child.name, compactValue(child, shape)]),
    ...hasText ? [[shape.text, textOf(element)]] : [],
  ];
  return objectOf(members.map(([key]) => {
    const values = members.filter(([other]) => other === key).map(([, value]) => value);
    return [key, values.length > 1 ? values : values[0]];
  }));
}

function compactValue(element, shape) {
  const isPlain = elementsIn(element).length === 0 && element.attributes.every(([key]) => isDeclaration(key));
  return isPlain ? textOf(element) : compact(element, shape);
}

function tree({ name, attributes, children }) {
  const joined = [];
  for (const child of children) {
    if (typeof child === "string" && typeof joined.at(-1) === "string") joined[joined.length - 1] += child;
    else joined.push(typeof child === "string" ? child : tree(child));
  }
  return { tagName: name, attributes: objectOf(attributes), children: joined };
}

function applyRules([rule, ...later], record) {
  return rule ? [rule.apply(record) ?? []].flat().flatMap((made) => applyRules(later, made)) : [record];
}

class Reference {
  constructor({ namespaces }, document) {
    this.namespaces = namespaces;
    this.document = document;
  }

  hasName(test, name, element, isAttribute) {
    const split = (text, none) => text.includes(":") ? text.split(":") : [none, text];
    const [[wantedPrefix, wantedLocal], [prefix, local]] = [split(test, "*"), split(name, "")];
    const uri = this.namespaces[wantedPrefix];
    if (!uri && !test.includes("*")) return test === name;
    if ((wantedLocal !== "*" && wantedLocal !== local) || (isAttribute && isDeclaration(name))) return false;
    if (!uri) return wantedPrefix === "*" || wantedPrefix === prefix;
    return !(isAttribute && !prefix) && element.namespaces[prefix] === uri;
  }

  attributesOf(element, test) {
    return element.attributes.filter(([name]) => this.hasName(test, name, element, true));
  }

  passes(element, { attribute, paths, value, isUnequal, isNegated }) {
    const texts = paths
      ? this.matches(paths.map(() => element), paths).map((match) => match.text ?? textOf(match.element))
      : this.attributesOf(element, attribute).map(([, text]) => text);
    return texts.some((text) => value === undefined || (text === value) !== Boolean(isUnequal)) !== isNegated;
  }

  follow(node, steps) {
    const narrow = (found, predicate) => {
      if (predicate.isLast) return found.slice(-1);
      if (predicate.position) return found.slice(predicate.position - 1, predicate.position);
      return found.filter((child) => this.passes(child, predicate));
    };
    const children = (parent, { name, predicates }) =>
      predicates.reduce(narrow, elementsIn(parent).filter((child) => this.hasName(name, child.name, child, false)));
    return steps.reduce(
      (nodes, step) => (step.isDescendant ? nodes.flatMap(withDescendants) : nodes).flatMap((at) => children(at, step)),
      [node],
    );
  }

  /** In reading order, each once. `place` orders what one element gives: its name, itself, its attributes. */
  matches(starts, paths) {
    const found = paths.flatMap((path, index) =>
      this.follow(starts[index], path.steps).filter((element) => element.name).flatMap((element) => {
        if (path.take === "element") return { element, place: -1 };
        if (path.take === "name") return { element, place: -2, text: element.name };
        if (path.take === "position") return { element, place: -2, text: String(positionOf(element)) };
        return this.attributesOf(element, path.attribute)
          .map((attribute) => {
            const [name, text] = attribute;
            return { element, place: element.attributes.indexOf(attribute), name, text };
          });
      })
    );
    const order = (a, b) => a.element.start - b.element.start || a.place - b.place;
    return found.sort(order).filter((match, index) => index === 0 || order(found[index - 1], match) !== 0);
  }

  /** What the paths from one ancestor have found by the end of `record`, in the order in which it became known. */
  earlier(field, record, paths) {
    const isAbsolute = paths[0].up === Infinity;
    const anchor = isAbsolute ? this.document : ancestorsOf(record)[paths[0].up - 1];
    if (!anchor) return [];
    const passed = paths.flatMap(({ steps, take }) =>
      steps.slice(0, take === "element" ? -1 : undefined).flatMap((_, index) =>
        this.follow(anchor, steps.slice(0, index + 1))
      )
    );
    // Where a path runs through an element around the record, only what it finds in that element counts.
    const seesItself = isAbsolute && passed.includes(record);
    // Where records nest, the paths from the root go on inside them, for the sake of the inner ones.
    const isRecord = this.records.includes(record) && !(this.isNested && isAbsolute);
    const since = seesItself ? record : ancestorsOf(record).find((element) => passed.includes(element)) ?? anchor;
    const until = seesItself || !isRecord ? record.end : record.start;
    const knownAt = ({ element, place }) => place === -1 && field.take !== "exists" ? element.end : element.start;
    return this.matches(paths.map(() => anchor), paths)
      .filter((match) => knownAt(match) >= since.start && knownAt(match) < until)
      .sort((a, b) => knownAt(a) - knownAt(b)).slice(field.list || field.entries ? 0 : -1);
  }

  /** `record` is the element that is being captured: the record, or a match outside it. */
  object(fields, element, record, around, prefix) {
    return objectOf(
      fields.map((field) => [field.name, this.field(field, element, record, around, prefix + field.name)]),
    );
  }

  field(field, element, record, around, name) {
    const { inside, outside, below } = parseField(field, around);
    const refuse = (problem) => {
      throw new ValueError(`field "${name}": ${problem}`);
    };
    const fromAncestors = [...new Set(outside.map(({ up }) => up))].sort((a, b) => b - a)
      .map((up) => this.earlier(field, record, outside.filter((path) => path.up === up)));
    const matchesOf = (paths) => this.matches(paths.map(({ up }) => [element, ...ancestorsOf(element)][up]), paths);
    const firsts = inside.flatMap(({ alternative }) =>
      matchesOf(inside.filter((path) => path.alternative === alternative)).slice(0, 1)
    );
    const found = [
      ...fromAncestors.flat().slice(field.list || field.entries ? 0 : -1).map((match) => ({
        ...match,
        record: match.element,
      })),
      ...field.first ? firsts.slice(0, 1) : matchesOf(inside),
    ];
    const converted = ({ convert, lenient }, text) => {
      try {
        return convert ? convert.run(text) : text;
      } catch ({ reason }) {
        return lenient ? null : refuse(reason);
      }
    };
    const valueOf = (match) => {
      if (field.fields) return this.object(field.fields, match.element, match.record ?? record, below, `${name}/`);
      if (field.take === "object") return match.text ?? compactValue(match.element, this.shape);
      return converted(field, match.text ?? textOf(match.element));
    };
    // Of the fields with a key, only those of attributes by their names are made up, and they take lists.
    if (field.entries) {
      const entries = found.map(({ name, text }) => [name, converted(field.fields[1], text)]);
      return objectOf(
        entries.map(([key]) => [key, entries.filter(([other]) => other === key).map(([, value]) => value)]),
      );
    }
    const path = JSON.stringify(field.path);
    if (found.length === 0 && field.required) refuse(`it is required, but ${path} matches nothing`);
    if (field.take === "exists") return found.length > 0;
    if (found.length === 0) return field.default ?? (field.list ? [] : null);
    if (field.list) return found.map(valueOf);
    if (found.length > 1) refuse(`${path} matches ${found.length} times, expected once`);
    return valueOf(found[0]) ?? field.default ??
      (field.required ? refuse(`it is required, but ${path} is empty`) : null);
  }

  table({ nested, name, select, shape, fields, rules }) {
    const matched = [...new Set(parseSelect(select).flatMap((steps) => this.follow(this.document, steps)))];
    this.records = matched.filter((element) =>
      nested || !ancestorsOf(element).some((outer) => matched.includes(outer))
    );
    this.shape = shape;
    this.isNested = nested;
    return this.records.flatMap((element) => {
      const result = { table: name ?? elementsIn(this.document)[0].name, end: element.end };
      try {
        const first = fields
          ? this.object(fields, element, element, AT_RECORD, "")
          : (shape.kind === "tree" ? tree : compact)(element, shape);
        return applyRules(rules, first).map((record) => ({ ...result, record }));
      } catch (error) {
        if (!(error instanceof ValueError)) throw error;
        return [{ ...result, error: error.reason }];
      }
    });
  }
}

/** Each record of a checked recipe, or its error, with its table. They come in the order of their end tags. */
export function reference(recipe, xml) {
  const evaluator = new Reference(recipe, parseDocument(xml));
  return recipe.tables.flatMap((table) => evaluator.table(table)).sort((a, b) => a.end - b.end);
}
