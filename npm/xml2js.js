export * from "#built/compat/xml2js/mod";
export { default } from "#built/compat/xml2js/mod";
