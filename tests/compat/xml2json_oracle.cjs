// Answers calls with the real xml2json, whose native parser loads only under Node.
const xml2json = require("xml2json");

const calls = JSON.parse(require("node:fs").readFileSync(0, "utf8"));
console.log(JSON.stringify(calls.map(([method, input, options]) => {
  if (options.coerce === "by name") {
    options.coerce = { a: (text) => `(${text})` };
  }
  try {
    return xml2json[method](input, options);
  } catch (error) {
    return error.message;
  }
})));
