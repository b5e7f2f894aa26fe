export * from "#built/compat/xml2json/mod";
export { default } from "#built/compat/xml2json/mod";
