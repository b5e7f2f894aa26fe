module.exports = require("./load.cjs")("./xml2jsonl");
