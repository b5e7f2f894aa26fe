module.exports = require("./load.cjs")(".");
