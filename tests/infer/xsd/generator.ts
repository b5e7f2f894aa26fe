/** Makes up a schema, and documents that fit it. Few names and types are used, so that they repeat, recur and clash. */
import { schema, XSI } from "./support.ts";

const NAMES = ["a", "b", "c", "A", "text", "_id"];
const OCCURS = [[1, 1], [1, 1], [0, 1], [0, 1], [0, Infinity], [1, 2]];

/** For each simple type: how the `n`th value is written, and a text that the output must then hold. */
const SIMPLE = {
  "xs:string": (n) => [`v${n};`, `v${n};`],
  "xs:long": (n) => [`+0900719925474${1000 + n}`, `900719925474${1000 + n}`],
  "xs:decimal": (n) => [`${7000 + n}.50`, `${7000 + n}.50`],
  "xs:double": (n) => [`${7000 + n}.25`, `${7000 + n}.25`],
  "xs:date": (n) => [`${3000 + n}-06-01+02:00`, `${3000 + n}-06-01+02:00`],
  "xs:NMTOKENS": (n) => [`w${n}w 1`, `w${n}w 1`],
};

/** `random(n)` gives a whole number below `n`. */
export function generate(random) {
  const pick = (items) => items[random(items.length)];
  const some = (most, make) => Array.from({ length: random(most + 1) }, (_, index) => make(index));
  const typeCount = 2 + random(4);
  const anyType = () => random(2) ? pick(Object.keys(SIMPLE)) : `T${random(typeCount)}`;
  // A schema must give one name one type within a content model.
  const typesByName = () => Object.fromEntries(NAMES.map((name) => [name, anyType()]));

  function particle(typeOf, depth) {
    const [least, most] = pick(OCCURS);
    if (depth === 0 || (depth < 2 && random(4) === 0)) {
      const parts = [particle(typeOf, depth + 1), ...some(2, () => particle(typeOf, depth + 1))];
      return { tag: pick(["sequence", "sequence", "choice"]), parts, least, most };
    }
    if (random(12) === 0) return { tag: "any", least, most };
    const name = pick(NAMES);
    const type = typeOf[name];
    // Recursion must be able to end.
    const own = { least: type in SIMPLE ? least : 0, most };
    return { tag: "element", name, type, isQualified: random(8) > 0, isNillable: random(4) === 0, ...own };
  }

  const types = {};
  for (let index = 0; index < typeCount; index++) {
    const base = index > 0 && random(4) === 0 ? types[`T${random(index)}`] : undefined;
    const text = base ? base.text : index > 0 && random(5) === 0 ? pick(Object.keys(SIMPLE)) : undefined;
    const typeOf = base?.typeOf ?? typesByName();
    types[`T${index}`] = {
      name: `T${index}`,
      base,
      text,
      typeOf,
      content: text ? undefined : particle(typeOf, 0),
      isMixed: base ? base.isMixed : !text && random(7) === 0,
      hasAnyAttribute: random(8) === 0,
      attributes: some(2, (at) => ({ name: base ? `k${index}${at}` : NAMES[at], type: pick(Object.keys(SIMPLE)) })),
    };
  }

  function particleXml({ tag, least, most, parts, name, type, isQualified, isNillable }) {
    const occurs = `minOccurs="${least}" maxOccurs="${most === Infinity ? "unbounded" : most}"`;
    if (parts) return `<xs:${tag} ${occurs}>${parts.map(particleXml).join("")}</xs:${tag}>`;
    if (tag === "any") return `<xs:any namespace="##other" processContents="skip" ${occurs}/>`;
    const form = isQualified ? "qualified" : "unqualified";
    return `<xs:element name="${name}" type="${type}" form="${form}" nillable="${isNillable}" ${occurs}/>`;
  }

  function typeXml({ name, base, text, content, isMixed, hasAnyAttribute, attributes }) {
    let body = (content ? particleXml(content) : "") +
      attributes.map(({ name, type }) => `<xs:attribute name="${name}" type="${type}"/>`).join("") +
      (hasAnyAttribute ? '<xs:anyAttribute namespace="##other" processContents="skip"/>' : "");
    const tag = text ? "xs:simpleContent" : "xs:complexContent";
    if (base || text) body = `<${tag}><xs:extension base="${base?.name ?? text}">${body}</xs:extension></${tag}>`;
    return `<xs:complexType name="${name}" mixed="${isMixed}">${body}</xs:complexType>`;
  }

  const lineOf = (type) => type ? [...lineOf(type.base), type] : [];

  /** Gives the XML, and the texts that its records must hold. */
  function document() {
    const expected = [];
    function value(type) {
      const [written, kept] = SIMPLE[type](expected.length);
      expected.push(kept);
      return written;
    }
    function particleContent(part, depth, isMixed) {
      const { least, most } = part;
      const count = depth > 5 || expected.length > 150 ? least : Math.min(most, least + random(3));
      return Array.from({ length: count }, () => {
        if (part.parts) {
          return (part.tag === "choice" ? [pick(part.parts)] : part.parts)
            .map((inner) => particleContent(inner, depth, isMixed)).join("");
        }
        const xml = part.tag === "any" ? `<o:a k="${value("xs:string")}"/>` : elementXml(part, depth + 1);
        return isMixed ? value("xs:string") + xml : xml;
      }).join("");
    }
    function elementXml({ name, type: typeName, isQualified, isNillable }, depth, declarations = "") {
      const prefix = isQualified ? pick(["p:", "q:", ""]) : "";
      let tag = `${prefix}${name}${declarations}${prefix ? "" : ` xmlns="${isQualified ? "urn:t" : ""}"`}`;
      const type = pick(
        Object.values(types).filter((type) => lineOf(type).includes(types[typeName])).concat([types[typeName]]),
      );
      if (type !== types[typeName]) tag += ` i:type="p:${type.name}"`;
      const line = lineOf(type);
      for (const { name, type } of line.flatMap(({ attributes }) => attributes)) {
        if (random(3)) tag += ` ${name}="${value(type)}"`;
      }
      if (line.some(({ hasAnyAttribute }) => hasAnyAttribute)) tag += ` o:k="${value("xs:string")}"`;
      if (isNillable && random(3) === 0) return `<${tag} i:nil="true"/>`;
      const content = type && !type.text
        ? line.map(({ content }) => particleContent(content, depth, type.isMixed)).join("")
        : value(type?.text ?? typeName);
      return `<${tag}>${content}</${prefix}${name}>`;
    }
    const declarations = ` xmlns:p="urn:t" xmlns:q="urn:t" xmlns:o="urn:other" ${XSI}`;
    return { xml: elementXml({ name: "a", type: "T0", isQualified: true }, 0, declarations), expected };
  }

  const body = `<xs:element name="a" type="T0"/>${Object.values(types).map(typeXml).join("")}`;
  return { xsd: schema(body, 'targetNamespace="urn:t" xmlns="urn:t"'), document };
}
