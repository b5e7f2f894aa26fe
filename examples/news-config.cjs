module.exports = {
  input: {
    fileExt: ".sgm",
    preProcess(config, done) {
      config.json = config.json.reuters;
      done();
    },
    promote: { text: ["title", "body"], "@": [{ key: "newid", target: "id" }] },
    flatten: ["d"],
  },
  output: { fmt: "json", destDir: "news", fileExt: ".json", docsPerFile: 1 },
  index: { name: "news", type: "story" },
};
