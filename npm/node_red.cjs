module.exports = require("./load.cjs")("./node-red");
