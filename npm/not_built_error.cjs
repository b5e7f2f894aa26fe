/** The error for a package that was installed from git without its build step. */
const { join } = require("node:path");

const message = `xmladle is not built, since it was installed from git without running its "prepare" script
  hint: build it with: node "${join(__dirname, "../tools/build_npm.js")}"
  or install the tarball that "npm pack" makes in a clone, which needs no script`;

module.exports = Object.assign(new Error(message), { code: "XMLADLE_NOT_BUILT" });
