/** Gives a module of the CommonJS bundle, by its key in `exports`. */
const { existsSync } = require("node:fs");
const { join } = require("node:path");

if (!existsSync(join(__dirname, "package.json"))) throw require("./not_built_error.cjs");
const loaders = require("./dist/commonjs/bundle.js");

// The bundle's exports are getters, which `jest.spyOn` can't replace. Compilers look for `__esModule`.
module.exports = (name) => Object.defineProperty({ ...loaders[name]() }, "__esModule", { value: true });
