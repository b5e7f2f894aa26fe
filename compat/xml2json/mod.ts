/**
 * The API of xml2json 0.12, on xmladle's scanner and with nothing to compile.
 *
 * ```ts
 * import { toJson, toXml } from "@xmladle/xmladle/xml2json";
 *
 * toJson('<a k="1"><b>x</b></a>'); // '{"a":{"k":"1","b":"x"}}'
 * toXml({ a: { k: "1", b: { $t: "x" } } }); // '<a k="1"><b>x</b></a>'
 * ```
 *
 * @module
 */
import { toJson } from "./to_json.ts";
import { toXml } from "./to_xml.ts";

export type { ToJsonOptions } from "./options.ts";
export type { ToXmlOptions } from "./to_xml.ts";
export { toJson, toXml };

/** Both functions, as `require("xml2json")` gives them. */
const xml2json: { toJson: typeof toJson; toXml: typeof toXml } = { toJson, toXml };

export default xml2json;
