module.exports = require("./load.cjs")("./xml-to-es");
