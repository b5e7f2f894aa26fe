export * from "#built/compat/xml2jsonl/mod";
export { default } from "#built/compat/xml2jsonl/mod";
