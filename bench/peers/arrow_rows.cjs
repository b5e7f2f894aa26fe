// Prints the number of rows that apache-arrow reads from a file, one batch at a time.
const { open } = require("node:fs/promises");
const { RecordBatchReader } = require("../../tests/node_modules/apache-arrow");

(async () => {
  let rows = 0;
  for await (const batch of await RecordBatchReader.from(await open(process.argv[2]))) rows += batch.numRows;
  console.log(rows);
})();
