// Runs SQL statements in DuckDB on two threads, and prints the first value of the last one's answer.
const { argv } = require("node:process");
const { DuckDBInstance } = require("../../tests/node_modules/@duckdb/node-api");

DuckDBInstance.create(":memory:", { threads: "2" }).then(async (instance) => {
  const connection = await instance.connect();
  const answer = await connection.runAndReadAll(argv[2]);
  console.log(String(answer.getRows()[0][0]));
});
